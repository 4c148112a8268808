import {lstatSync, readdirSync, statSync, writeFileSync} from 'node:fs'
import {basename, dirname, join, resolve} from 'node:path'
import {effectiveConfig, valueAt} from '../../cluster-config/effective.js'
import type {Instance} from '../../config/instance.js'
import {readClusterForPaths} from '../../config/tt/member.js'
import {CtlError, UsageError} from '../../errors/ctl-error.js'
import {explainSystemError} from '../../errors/system-error.js'
import {FORMAT_VERSION} from '../../history/archive/manifest.js'
import type {Census} from '../../history/bucket-census.js'
import {predictPaths} from '../../instance/data/actual-paths.js'
import {dataFilesIn} from '../../instance/data/data-files.js'
import {RebalancerPause} from '../../instance/rebalancer/pause.js'
import {readStatus} from '../../instance/status/status.js'
import {publish, syncPath} from '../../system/durable-file.js'
import {exchangePaths} from '../../system/exchange-paths.js'
import {scratchDir, type ScratchPath} from '../../system/scratch-path.js'
import type {BackupOptions} from '../backup.js'
import {readScript} from '../live-files.js'
import {CONFIG_FILE, CONTENTS_FILE, isApplicationBackup, ownName, readContents, type Contents} from './contents.js'
import {censusOf, leftBehind, takeCopy, type Copy} from './copies.js'

/** A move that was ordered just before the pause, or a snapshot between two copies, spoils one attempt. */
const MAX_ATTEMPTS = 3

export interface ApplicationBackupOptions extends BackupOptions {
  /** How long to wait for buckets to stop moving. */
  timeoutMs: number
}

/** The output of `backup APP --json`. */
export type ApplicationBackupReport = Contents & {folder: string; sizeBytes: number}

/** Whether there is an earlier backup to replace. Nothing else is ever replaced. */
function checkOut({out, force}: BackupOptions): boolean {
  const existing = lstatSync(out, {throwIfNoEntry: false})
  if (!existing) return false
  const advice = 'give --out the name of a new folder, which will hold one archive for each instance'
  if (!existing.isDirectory() || !isApplicationBackup(out)) {
    throw new CtlError(`${out} exists, and is not the backup of an application`, [advice])
  }
  if (!force) throw new CtlError(`${out} exists`, ['choose another name, or add --force to replace it'])
  const own = [CONTENTS_FILE, CONFIG_FILE, ...readContents(out).archives.map(({file}) => file)]
  const other = readdirSync(out).find((name) => !own.includes(name))
  if (other === undefined) return true
  throw new CtlError(`${join(out, other)} is no part of the backup, and would be lost with it`, ['move it', advice])
}

/** Replicas come first, so that none is ahead of its writer. A router may have no database, and so nothing to copy. */
async function inOrder(instances: Instance[], {progress}: BackupOptions): Promise<Instance[]> {
  const statuses = await Promise.all(instances.map((instance) => readStatus(instance)))
  const withData = instances.flatMap((instance, at) => {
    const {readOnly} = statuses[at]!
    const paths = predictPaths(instance)
    if (readOnly !== undefined || paths.isGuess || dataFilesIn(paths).length > 0) return [{instance, readOnly}]
    progress.warn(`${instance.name} has no data, and is left out`)
    return []
  })
  if (withData.length === 0) throw new CtlError('none of the instances has any data', ['start them once'])
  return withData.sort((a, b) => Number(a.readOnly === false) - Number(b.readOnly === false)).map((one) => one.instance)
}

function configuredBucketCount({launch, workDir}: Instance): number | undefined {
  if (launch.kind !== 'cluster') return undefined
  const env = {...process.env, ...launch.env}
  const {values} = effectiveConfig(readClusterForPaths(launch.path), launch.member, {env, cwd: workDir})
  return valueAt(values, 'sharding.roles') ? Number(valueAt(values, 'sharding.bucket_count')) : undefined
}

async function takeCopies(instances: Instance[], folder: string, {progress, timeoutMs}: ApplicationBackupOptions) {
  const pause = new RebalancerPause()
  try {
    for (let attempt = 1; ; attempt++) {
      await pause.hold(instances, timeoutMs, progress)
      const copies: Copy[] = []
      for (const instance of instances) copies.push(await takeCopy(instance, folder, progress))
      const bucketCount = pause.bucketCount ?? instances.map(configuredBucketCount).find(Boolean)
      const [census, behind] = [censusOf(copies, bucketCount), leftBehind(copies)]
      if (attempt < MAX_ATTEMPTS && (census?.faults.length || behind.length > 0)) continue
      if (census?.faults.length) throw notWhole(census)
      if (census && bucketCount === undefined) {
        progress.warn(`no storage runs to tell bucket_count: it is taken to be the highest id, ${census.bucketCount}`)
      }
      for (const name of behind) progress.warn(`${name} is far behind: after a restore, run \`ctl rejoin ${name}\``)
      return {copies, census}
    }
  } finally {
    await pause.release((warning) => progress.warn(warning))
  }
}

function notWhole({faults}: Census): CtlError {
  return new CtlError(`no backup was kept, as it would not hold each bucket exactly once: ${faults.join('; ')}`, [
    'every shard needs a member among these instances: ctl copies the files of this host only',
    'see the buckets and the alerts in `ctl status`; a storage that was stopped in a move must run to settle it',
  ])
}

function writePrivate(path: string, data: string | Buffer): void {
  writeFileSync(path, data, {flag: 'wx', mode: 0o600})
  syncPath(path)
}

/** Copies instances into a folder of archives, which is whole and durable on return and has its name only then. */
export async function backUpApplication(
  instances: Instance[],
  options: ApplicationBackupOptions,
): Promise<ApplicationBackupReport> {
  if (new Set(instances.map(({name}) => ownName(name))).size < instances.length) {
    throw new UsageError('two of these instances have the same name', ['back up one application at a time'])
  }
  const out = resolve(options.out)
  checkOut(options)
  const ordered = await inOrder(instances, options)
  let staged: ScratchPath | undefined
  try {
    staged = scratchDir(`${out}.inprogress-`)
    const {copies, census} = await takeCopies(ordered, staged.path, options)
    const contents: Contents = {
      formatVersion: FORMAT_VERSION,
      archives: copies.map(({report: {archive, instance, instanceUuid, createdAt, vclock}}) => {
        return {file: basename(archive), instance, instanceUuid, createdAt, vclock}
      }),
      ...(census && {buckets: {bucketCount: census.bucketCount, shards: census.shards}}),
    }
    const member = instances.find(({launch}) => launch.kind === 'cluster')
    if (member) writePrivate(join(staged.path, CONFIG_FILE), readScript(member, member.launch.path))
    writePrivate(join(staged.path, CONTENTS_FILE), `${JSON.stringify(contents, undefined, 2)}\n`)
    if (checkOut(options)) {
      syncPath(staged.path)
      exchangePaths(staged.path, out)
      syncPath(dirname(out))
    } else publish(staged.path, out)
    const sizeBytes = readdirSync(out).reduce((sum, name) => sum + statSync(join(out, name)).size, 0)
    return {folder: options.out, sizeBytes, ...contents}
  } catch (error) {
    throw explainSystemError(error, `write ${options.out}`) ?? error
  } finally {
    staged?.remove()
  }
}

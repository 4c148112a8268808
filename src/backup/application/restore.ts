import {existsSync} from 'node:fs'
import {join} from 'node:path'
import type {Instance} from '../../config/instance.js'
import {CtlError, messageOf, UsageError} from '../../errors/ctl-error.js'
import {DamagedBackupError, type Manifest} from '../../history/archive/manifest.js'
import {predictPaths} from '../../instance/data/actual-paths.js'
import {dataFilesIn} from '../../instance/data/data-files.js'
import {prepareRestore, type RestoreOptions, type RestoreReport} from '../restore.js'
import {CONTENTS_FILE, ownName, readContents, type ArchiveRecord, type Contents} from './contents.js'

/** The output of `restore DIR APP --json`. */
export interface ApplicationRestoreReport extends Pick<Contents, 'buckets'> {
  instances: RestoreReport[]
}

/** The buckets were counted in these very archives, so one from another night must not stand in. */
function checkBelongs(folder: string, record: ArchiveRecord, manifest: Manifest | undefined): void {
  if (manifest?.instanceUuid === record.instanceUuid && manifest.createdAt === record.createdAt) return
  throw new DamagedBackupError(folder, `${record.file} is not the archive that ${CONTENTS_FILE} lists`)
}

function pairUp(instances: Instance[], folder: string, {archives, buckets}: Contents): [Instance, ArchiveRecord][] {
  const pairs = archives.map((record): [Instance, ArchiveRecord] => {
    if (!existsSync(join(folder, record.file))) throw new DamagedBackupError(folder, `${record.file} is missing`)
    const instance = instances.find(({name}) => ownName(name) === ownName(record.instance))
    if (instance) return [instance, record]
    throw new UsageError(`${folder} holds ${record.instance}, which is not among the instances to restore`, [
      'name the whole application, and add that instance to it if it has left',
      `to restore one instance alone, name its archive in ${folder}`,
    ])
  })
  const extra = instances.find(
    (instance) => !pairs.some(([paired]) => paired === instance) && dataFilesIn(predictPaths(instance)).length > 0,
  )
  if (!extra) return pairs
  throw new CtlError(
    `${extra.name} is not in the backup, and has data that would not fit it${buckets ? ', such as buckets' : ''}`,
    [`stop it, and move ${predictPaths(extra).memtxDir} aside`],
  )
}

/** Verifies every archive of an application's backup, and only then gives each stopped instance its own. */
export async function restoreApplication(
  instances: Instance[],
  options: RestoreOptions,
): Promise<ApplicationRestoreReport> {
  const {path: folder, point, logs} = options
  if ((point.to ?? point.until ?? logs) !== undefined) {
    throw new UsageError('an application is restored to the end of its backup, as no other point fits all of it', [
      `leave out --to, --until and --logs, or restore one archive of ${folder} to one instance`,
    ])
  }
  const contents = readContents(folder)
  const prepared = []
  for (const [instance, record] of pairUp(instances, folder, contents)) {
    const one = await prepareRestore(instance, {...options, path: join(folder, record.file)})
    checkBelongs(folder, record, one.manifest)
    prepared.push(one)
  }
  const restored: RestoreReport[] = []
  try {
    for (const {apply} of prepared) restored.push(await apply())
  } catch (error) {
    if (restored.length === 0) throw error
    throw new CtlError(`only ${restored.map(({instance}) => instance).join(', ')} got restored: ${messageOf(error)}`, [
      'start none of the instances; mend that, and run the command again with --force',
    ])
  }
  return {instances: restored, ...(contents.buckets && {buckets: contents.buckets})}
}

import {existsSync, lchownSync, mkdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs'
import {scriptOf, type DataPaths, type Instance} from '../config/instance.js'
import {serviceUser} from '../config/service-user.js'
import {CtlError} from '../errors/ctl-error.js'
import {explainSystemError} from '../errors/system-error.js'
import {predictPaths} from '../instance/data/actual-paths.js'
import {prepareDirectories} from '../instance/data/directories.js'
import {finishInnerSwap} from '../instance/data/inner-swap.js'
import {rememberFolders} from '../instance/data/known-data.js'
import {claimPidFile, probeLiveness, releasePidFile} from '../instance/process/pid-file.js'
import {publish} from '../system/durable-file.js'
import {checkFoldersAreOwn, checkFoldersCanMove, folderWithData, outermostFolders} from './data-folders.js'
import {
  planRestore,
  reportPoint,
  type PointReport,
  type PointRequest,
  type RestorePlan,
} from '../history/restore-plan.js'
import {stageFolders} from './staged-inside.js'
import {openRequest} from '../instance/data/sources.js'
import {writeFiles} from '../instance/data/write-files.js'

export interface RestoreOptions extends PointRequest {
  force: boolean
  dryRun: boolean
}

/** The output of `restore --json`. */
export interface RestoreReport extends PointReport {
  instance: string
  dryRun: boolean
  folders: string[]
  /** Where the data that the instance had is now. */
  movedAside: string[]
  /** The instance's own script is never replaced: it is the `same` as the backup's, or `kept` though it differs. */
  script: 'restored' | 'same' | 'kept' | 'absent'
}

function stillRunning({name}: Instance): CtlError {
  return new CtlError(`${name} is running`, [`stop it first: ctl stop ${name}`])
}

/** What keeps a restore from starting. */
function obstacles(instance: Instance, paths: DataPaths, force: boolean): CtlError[] {
  const occupied = force ? undefined : folderWithData(instance, paths)
  const advice = 'add --force, which moves that data aside and deletes none of it'
  return [
    ...(probeLiveness(instance).state === 'alive' ? [stillRunning(instance)] : []),
    ...(occupied === undefined ? [] : [new CtlError(`${instance.name} has data in ${occupied}`, [advice])]),
  ]
}

function pathsFor(instance: Instance, savedScript: string | undefined): DataPaths {
  const {launch, problem} = instance
  if (problem) throw problem
  const path = existsSync(launch.path) ? launch.path : (savedScript ?? launch.path)
  const paths = predictPaths({...instance, launch: {...launch, path}})
  if (!paths.isGuess) return paths
  throw new CtlError(`the script of ${instance.name} works out its data folder as it runs, and has never run here`, [
    `put it in ${launch.path}, start and stop it once, then restore with --force`,
  ])
}

function compareScripts(instance: Instance, savedScript: string | undefined): RestoreReport['script'] {
  const script = scriptOf(instance)
  if (script === undefined) return savedScript === undefined ? 'same' : 'kept'
  if (!existsSync(script)) return savedScript === undefined ? 'absent' : 'restored'
  return savedScript === undefined || readFileSync(script).equals(readFileSync(savedScript)) ? 'same' : 'kept'
}

/** A script may hold passwords, so it is for its owner and the server's group alone. */
function installScript({launch: {path: script}, config}: Instance, savedScript: string): void {
  const partial = `${script}.inprogress`
  try {
    mkdirSync(config.instanceDir, {recursive: true})
    rmSync(partial, {force: true})
    writeFileSync(partial, readFileSync(savedScript), {flag: 'wx', mode: 0o640})
    const user = serviceUser(config)
    if (user) lchownSync(partial, 0, user.gid)
    publish(partial, script)
  } catch (error) {
    throw explainSystemError(error, `write ${script}, although the data is restored`) ?? error
  }
}

async function putInPlace(
  instance: Instance,
  paths: DataPaths,
  plan: RestorePlan,
  options: RestoreOptions,
): Promise<string[]> {
  prepareDirectories(instance)
  const claim = await claimPidFile(instance)
  if (claim === undefined) throw stillRunning(instance)
  const folders = stageFolders(instance, paths)
  try {
    writeFiles(plan, folders.open(), serviceUser(instance.config), options.progress)
    const movedAside = folders.commit()
    rememberFolders(instance, paths)
    return movedAside
  } finally {
    folders.close()
    releasePidFile(instance, claim)
  }
}

/** Plans and verifies, and changes nothing until `apply` is called. */
export async function prepareRestore(instance: Instance, options: RestoreOptions) {
  const {dryRun, progress} = options
  const {source, later} = await openRequest(options, instance.name)
  const savedScript = source.backup?.scriptPath
  const script = compareScripts(instance, savedScript)
  const paths = pathsFor(instance, savedScript)
  checkFoldersAreOwn(instance, paths, script === 'restored' ? source.backup?.manifest.instance : undefined)
  checkFoldersCanMove(instance, paths)
  if (!options.dryRun) finishInnerSwap(instance, paths)
  for (const obstacle of obstacles(instance, paths, options.force)) {
    if (!dryRun) throw obstacle
    progress.warn(`${obstacle.message}: ${obstacle.suggestions.join('; ')}`)
  }
  const plan = planRestore(options, source, later)
  // The source may be the very folder that is about to move.
  const report = {instance: instance.name, dryRun, ...reportPoint(plan)}
  const apply = async (): Promise<RestoreReport> => {
    const movedAside = dryRun ? [] : await putInPlace(instance, paths, plan, options)
    // The script comes last, or a boot after an interruption would start an empty instance.
    if (!dryRun && script === 'restored') installScript(instance, savedScript!)
    return {...report, folders: outermostFolders(paths), movedAside, script}
  }
  return {manifest: source.backup?.manifest, apply}
}

/** Plans and verifies, then gives a stopped instance the data. If it fails or is killed, the old data is in place. */
export async function restore(instance: Instance, options: RestoreOptions): Promise<RestoreReport> {
  return (await prepareRestore(instance, options)).apply()
}

import {existsSync, realpathSync, statSync} from 'node:fs'
import {loadConfig, type Config} from '../../config/config.js'
import {
  findInstance,
  findInstances,
  isPresent,
  isValidName,
  listInstances,
  type Instance,
} from '../../config/instance.js'
import {CtlError} from '../../errors/ctl-error.js'
import {nearestName} from '../../errors/nearest-name.js'
import {isInRepository} from '../../history/repository/marker.js'
import type {RepositoryOptions} from '../../history/repository/open-source.js'
import {boundsOf, type PointRequest} from '../../history/restore-plan.js'
import {checkStdinOnce, openSources, STDIN_PATH, type Source, type SourceOptions} from '../../history/source.js'
import {warn} from '../../terminal/output.js'
import {unlessUnreadable} from '../../xlog/errors.js'
import {asLogFile, isSnapshot, isXlog, listLogFiles, type LogFile} from '../../xlog/file/log-file.js'

export interface ResolveOptions extends SourceOptions, RepositoryOptions {
  /** The value of `--config`. */
  config?: string | undefined
}

/** Files need no config, so one that is absent or broken matters only if it was asked for. */
async function configInReach(chosen: string | undefined): Promise<Config | CtlError> {
  return loadConfig(chosen).catch((error: unknown) => {
    if (error instanceof CtlError && chosen === undefined) return error
    throw error
  })
}

const mayBeName = (text: string) => text !== STDIN_PATH && isValidName(text) && !asLogFile(text)

/** The instance that a SOURCE argument means. A path wins, unless it is only the folder of that application's code. */
export async function findSourceInstance(text: string, options: ResolveOptions): Promise<Instance | undefined> {
  if (!mayBeName(text)) return undefined
  const isPath = isPresent(text)
  if (isPath && (options.recursive || !statSync(text, {throwIfNoEntry: false})?.isDirectory())) return undefined
  if (isPath && (unlessUnreadable(() => listLogFiles(text).length) ?? 1) > 0) return undefined
  const config = await configInReach(options.config)
  if (config instanceof CtlError) return undefined
  const isOwnFolder = ({workDir}: Instance) => existsSync(workDir) && realpathSync(workDir) === realpathSync(text)
  if (isPath && !(config.kind === 'tt' && findInstances(config, text).some(isOwnFolder))) return undefined
  return findInstance(config, text)
}

async function adviceOnName(text: string, options: ResolveOptions): Promise<string> {
  const config = await configInReach(options.config)
  if (config instanceof CtlError) return `if it is an instance's name: ${config.message}`
  const nearest = nearestName(
    text,
    listInstances(config).map(({name}) => name),
  )
  return nearest === undefined ? `${config.path} has no instance of that name either` : `did you mean "${nearest}"?`
}

async function resolveSource(text: string, options: ResolveOptions): Promise<Source[]> {
  const instance = await findSourceInstance(text, options)
  if (instance) return [await (await import('./instance-source.js')).openInstanceSource(instance)]
  if (isInRepository(text)) {
    const {openRepositorySource} = await import('../../history/repository/open-source.js')
    return [await openRepositorySource(text, options, warn)]
  }
  try {
    return await openSources([text], options)
  } catch (error) {
    if (!(error instanceof CtlError) || !mayBeName(text) || isPresent(text)) throw error
    throw new CtlError(error.message, [...error.suggestions, await adviceOnName(text, options)], error.exitCode)
  }
}

/** Reads SOURCE arguments: instances' names, files, folders, backups and repositories. All are found before any is read. */
export async function resolveSources(texts: readonly string[], options: ResolveOptions = {}): Promise<Source[]> {
  checkStdinOnce(texts)
  const sources: Source[] = []
  for (const text of texts) sources.push(...(await resolveSource(text, options)))
  return sources
}

/** Opens the source of a request, and the xlogs that are to follow it. Of a repository, it prefers `instance`. */
export async function openRequest(
  request: PointRequest,
  instance?: string,
): Promise<{source: Source; later: LogFile[]}> {
  const {path, logs, config, point} = request
  const options = {
    readsTwice: true,
    config,
    wanted: boundsOf(point),
    state: {hasLaterLogs: logs !== undefined},
    instance,
  }
  const [source, more] = await resolveSources(logs === undefined ? [path] : [path, logs], options)
  const later = more?.files.filter(isXlog) ?? []
  if (more && later.length === 0) {
    throw new CtlError(`there is no .xlog file in ${logs!}`, ["name the instance's wal_dir"])
  }
  if (source!.files.some(isSnapshot)) return {source: source!, later}
  throw new CtlError(`there is no snapshot in ${path}, and logs alone do not make an instance`, [
    'name a backup or the folder with the snapshot, and give the folder of logs as --logs',
  ])
}

import {createHash} from 'node:crypto'
import {mkdirSync, readdirSync, readFileSync, realpathSync, rmSync, statSync, writeFileSync} from 'node:fs'
import {basename, dirname, isAbsolute, join} from 'node:path'
import type {DataFolders, Instance} from '../../config/instance.js'
import {asUser, serviceUser} from '../../config/service-user.js'
import {TARANTOOLCTL_DATA_DIR} from '../../config/tarantoolctl-config.js'
import {CtlError} from '../../errors/ctl-error.js'
import {publish} from '../../system/durable-file.js'
import {statePath} from '../../system/state-folder.js'
import {askServerPaths, predictPaths, readScriptPaths} from './actual-paths.js'
import {mayRootCreate} from './directories.js'

// Where an instance's data was last seen, so that no change of a config or a script makes it start empty.

const KINDS = [
  {key: 'memtxDir', option: 'memtx_dir', suffix: '.snap'},
  {key: 'walDir', option: 'wal_dir', suffix: '.xlog'},
  {key: 'vinylDir', option: 'vinyl_dir', suffix: '.vylog'},
] as const

export const MOVED_DATA_ADVICE =
  'set that option back, or move the files while the instance is stopped; to start empty, move them out of the way'

/** A folder that holds files of one kind. */
export type KnownData = (typeof KINDS)[number] & {path: string; isFromConfig: boolean}

interface FolderRecord {
  script: string
  pidFile: string
  /** When it was written, in milliseconds of the epoch. */
  time: number
  used: Partial<DataFolders>
  /** What the config gave then. */
  configured: Partial<DataFolders>
}

/**
 * No folder that the config names will do, as any may change. Beside the script every user finds the record, but not
 * every user may write there.
 */
function recordPlaces({name, launch, config}: Instance): {path: () => string; isShared?: boolean}[] {
  // The instances of an application share one file.
  const key = basename(launch.path) === `${name}.lua` ? launch.path : `${launch.path}:${name}`
  return [
    {path: () => join(config.instanceDir, `.${name}.ctl-data.json`), isShared: true},
    {path: () => statePath('data', `${createHash('sha256').update(key).digest('hex')}.json`)},
  ]
}

function readRecord(instance: Instance): FolderRecord | undefined {
  const records = recordPlaces(instance).flatMap(({path}) => {
    try {
      if (!statSync(path()).isFile()) return []
      const record = JSON.parse(readFileSync(path(), 'utf8')) as Partial<FolderRecord>
      // The record in a copy of a project is the original's.
      return record.script === instance.launch.path && record.used && record.configured ? [record as FolderRecord] : []
    } catch {
      return []
    }
  })
  return records.sort((a, b) => b.time - a.time)[0]
}

/** Notes the folders that a server uses. A note that cannot be kept is no reason to fail a start or a stop. */
export function rememberFolders(instance: Instance, used: Partial<DataFolders>): void {
  const {pidFile, configured} = instance
  const script = instance.launch.path
  const last = readRecord(instance)
  if (
    last?.pidFile === pidFile &&
    KINDS.every(({key}) => last.used[key] === used[key] && last.configured[key] === configured[key])
  ) {
    return
  }
  const text = JSON.stringify({script, pidFile, time: Date.now(), used, configured} satisfies FolderRecord)
  for (const {path, isShared} of recordPlaces(instance)) {
    try {
      const user = isShared ? serviceUser(instance.config) : undefined
      asUser(user && mayRootCreate(instance.config.instanceDir, user) ? undefined : user, () => {
        const unfinished = `${path()}.new`
        mkdirSync(dirname(unfinished), {recursive: true})
        rmSync(unfinished, {force: true})
        writeFileSync(unfinished, text, {flag: 'wx'})
        publish(unfinished, path())
      })
    } catch {
      // The other place may do.
    }
  }
}

function holds(folder: string, suffix: string): boolean {
  try {
    return readdirSync(folder).some((name) => name.endsWith(suffix))
  } catch {
    return false
  }
}

/** Where tarantoolctl keeps the data for which the config names no folder. */
function tarantoolctlFolders({name, config}: Instance): Partial<DataFolders> {
  return Object.fromEntries(config.omittedDirs.map((kind) => [`${kind}Dir`, join(TARANTOOLCTL_DATA_DIR, name)]))
}

/** The folders that hold an instance's data: those of its running server if given, else those that it last used. */
export function findKnownData(instance: Instance, live?: Partial<DataFolders>): KnownData[] {
  const [record, oldDefaults] = [readRecord(instance), tarantoolctlFolders(instance)]
  const findIn = (used: Partial<DataFolders>) =>
    KINDS.flatMap((kind) => {
      const path = used[kind.key]
      if (typeof path !== 'string' || !isAbsolute(path) || !holds(path, kind.suffix)) return []
      return [{...kind, path, isFromConfig: path === record?.configured[kind.key] || path === oldDefaults[kind.key]}]
    })
  const known = findIn(live ?? record?.used ?? {})
  return live || known.length > 0 ? known : findIn(oldDefaults)
}

/**
 * Throws if the next start would leave data behind, as far as that shows without running the script; the launcher
 * catches the rest. While a server runs, even a folder that has files is refused, as they can only be out of date.
 */
export function refuseLeavingData(instance: Instance, cwd: string | undefined, live?: Partial<DataFolders>): void {
  const known = findKnownData(instance, live)
  if (known.length === 0) return
  const [script, predicted] = [readScriptPaths(instance, cwd), predictPaths(instance)]
  for (const {key, option, suffix, path, isFromConfig} of known) {
    const isPredictable = script.isComplete || (isFromConfig && !script.mentions)
    if (!isPredictable) continue
    const next = script.paths[key] ?? predicted[key]
    const hasFiles = holds(next, suffix)
    if (hasFiles && (!live || realpathSync(next) === realpathSync(path))) continue
    const lack = hasFiles ? 'is not what the server writes to' : 'has none of it'
    const isOldDefault = path === tarantoolctlFolders(instance)[key]
    const {config} = instance
    throw new CtlError(`its data is in ${path}, but ${option} is now ${next}, which ${lack}`, [
      isOldDefault
        ? `tarantoolctl takes ${TARANTOOLCTL_DATA_DIR} where the config names no folder: to go on with that data, set wal_dir, memtx_dir and vinyl_dir to it in ${config.path}; if the data is another instance's, set them to ${dirname(next)}`
        : MOVED_DATA_ADVICE,
    ])
  }
}

/** The pid file of the last start, if the config has since named another. */
export function formerPidFile(instance: Instance): string | undefined {
  const pidFile = readRecord(instance)?.pidFile
  return typeof pidFile === 'string' && pidFile !== instance.pidFile ? pidFile : undefined
}

/** Notes the folders of a running server, which something other than ctl may have started. */
export async function rememberLiveFolders(instance: Instance, timeoutMs: number): Promise<void> {
  const live = await askServerPaths(instance, timeoutMs)
  if (live) rememberFolders(instance, live)
}

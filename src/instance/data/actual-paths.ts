import {existsSync, readFileSync, statSync} from 'node:fs'
import {isAbsolute, resolve} from 'node:path'
import type {DataPaths, Instance} from '../../config/instance.js'
import {parseLogSetting} from '../../config/log-setting.js'
import {readLuaSource} from '../../config/lua-source.js'
import {UNKNOWN} from '../../config/lua-syntax.js'
import {readScriptOptions} from '../../config/script-options.js'
import {callInstance, ControlError} from '../control.js'
import pathsQuery from './paths.lua'

export interface ActualPaths extends DataPaths {
  /** The script works a data folder out as it runs, and has not run yet, so the config's folder stands in. */
  isGuess: boolean
}

type PathOptions = Partial<Record<string, unknown>>

const LIVE_TIMEOUT_MS = 2000
const PATH_KEYS = ['walDir', 'memtxDir', 'vinylDir', 'logFile'] as const
const FOLDER_OPTIONS = ['work_dir', 'wal_dir', 'memtx_dir', 'snap_dir', 'vinyl_dir']
const MENTIONS_FOLDER = new RegExp(FOLDER_OPTIONS.join('|'))

/** The paths that options of box.cfg name, for a server whose current folder is `cwd`. */
function pathsFromOptions(options: PathOptions, cwd: string): Partial<DataPaths> {
  const log = options.log ?? options.logger
  const given = {
    walDir: options.wal_dir,
    memtxDir: options.memtx_dir ?? options.snap_dir,
    vinylDir: options.vinyl_dir,
    logFile: typeof log === 'string' ? parseLogSetting(log).path : undefined,
  }
  const entries = Object.entries(given).filter((entry): entry is [string, string] => typeof entry[1] === 'string')
  return Object.fromEntries(entries.map(([key, path]) => [key, resolve(cwd, path)]))
}

/** The paths of the running server, if it answers. */
export async function askServerPaths(
  instance: Instance,
  timeoutMs = LIVE_TIMEOUT_MS,
): Promise<Partial<DataPaths> | undefined> {
  try {
    type Answer = {cwd: string; options: PathOptions} | undefined
    const answer = await callInstance<Answer>(instance, pathsQuery, {timeoutMs})
    return answer && pathsFromOptions(answer.options, answer.cwd)
  } catch (error) {
    if (error instanceof ControlError) return undefined
    throw error
  }
}

/** What the launcher noted at the last start, and whether the script is still the one that ran then. */
function readRecord({pathsFile, launch}: Instance): {paths: Partial<DataPaths>; isCurrent: boolean} | undefined {
  if (launch.kind !== 'script') return undefined
  try {
    const stat = statSync(pathsFile)
    if (!stat.isFile()) return undefined
    const record = JSON.parse(readFileSync(pathsFile, 'utf8')) as PathOptions
    const keys = PATH_KEYS.filter((key) => typeof record[key] === 'string' && isAbsolute(record[key]))
    const isCurrent = stat.mtimeMs >= (statSync(launch.path, {throwIfNoEntry: false})?.mtimeMs ?? 0)
    return {paths: Object.fromEntries(keys.map((key) => [key, record[key]])), isCurrent}
  } catch {
    return undefined
  }
}

interface ScriptPaths {
  paths: Partial<DataPaths>
  /** The script can choose no others. */
  isComplete: boolean
  /** Its text has the name of a folder option. */
  mentions: boolean
}

/** The paths that are written out in the script, if that runs in `cwd`. */
export function readScriptPaths({launch, workDir: startDir}: Instance, cwd = startDir): ScriptPaths {
  if (launch.kind !== 'script') return {paths: {}, isComplete: true, mentions: false}
  const source = existsSync(launch.path) ? readLuaSource(launch.path, 'script') : ''
  const {options, isComplete} = readScriptOptions(source)
  const values: PathOptions = Object.fromEntries(options.map(({name, value}) => [name, value]))
  const workDir = values.work_dir ?? launch.defaults.work_dir
  return {
    paths: pathsFromOptions(values, resolve(cwd, typeof workDir === 'string' ? workDir : '.')),
    isComplete: isComplete && [...FOLDER_OPTIONS, 'log', 'logger'].every((name) => values[name] !== UNKNOWN),
    mentions: MENTIONS_FOLDER.test(source),
  }
}

/** The paths that the next start will use, as far as that can be known without running the script. */
export function predictPaths(instance: Instance): ActualPaths {
  const {configured} = instance
  if (instance.problem) return {...configured, isGuess: true}
  const record = readRecord(instance)
  if (record?.isCurrent) return {...configured, ...record.paths, isGuess: false}
  const script = readScriptPaths(instance)
  if (script.isComplete) return {...configured, ...script.paths, isGuess: false}
  const hasRun = record !== undefined || existsSync(configured.logFile)
  return {...configured, ...record?.paths, ...script.paths, isGuess: script.mentions && !hasRun}
}

/**
 * The paths really in use, which differ from the config's if the script sets its own. The service user has a say in
 * them, so root must write there only through `asUser`.
 */
export async function findActualPaths(instance: Instance): Promise<ActualPaths> {
  const live = await askServerPaths(instance)
  return live ? {...instance.configured, ...live, isGuess: false} : predictPaths(instance)
}

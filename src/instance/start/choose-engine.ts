import {statSync} from 'node:fs'
import type {Config} from '../../config/config.js'
import {findProgram} from '../../config/engine/command.js'
import {isEngine, type Engine} from '../../config/engine/engines.js'
import {readsClusterConfig, tarantoolVersion} from '../../config/engine/version.js'
import {CtlError, UsageError} from '../../errors/ctl-error.js'
import {ENGINE_SIGNATURE} from '../../xlog/file/header.js'
import {tryFileHeader, type LogFile} from '../../xlog/file/log-file.js'

/** Who wrote the newest readable file. Whatever is wrong with the data is for the engine itself to report. */
function lastWriter(files: LogFile[]): Engine | undefined {
  // Of a snapshot and an xlog with one signature, either can be the later.
  const modified = ({path}: LogFile) => statSync(path, {throwIfNoEntry: false})?.mtimeMs ?? 0
  for (const file of files.toSorted((a, b) => b.signature - a.signature || modified(b) - modified(a))) {
    const header = tryFileHeader(file)
    if (header) return header.version === ENGINE_SIGNATURE ? 'bundled' : 'tarantool'
  }
  return undefined
}

function engineFromEnvironment(): Engine | undefined {
  const name = process.env.CTL_ENGINE || undefined
  if (name === undefined || isEngine(name)) return name
  throw new UsageError(`CTL_ENGINE is ${JSON.stringify(name)}, which is not an engine`, [
    'set it to "bundled" or "tarantool", or unset it',
  ])
}

export interface EngineChoice {
  /** The value of `--engine`. */
  flag?: Engine | undefined
  config?: Config | undefined
  /** The snapshots and xlogs that it is to open. */
  files: LogFile[]
}

function askedEngine({flag, config}: EngineChoice): Engine | undefined {
  return flag ?? engineFromEnvironment() ?? config?.engine
}

/** The engine that was asked for; else the one that last wrote the data; else Tarantool if it is installed. */
export function chooseEngine(choice: EngineChoice): Engine {
  const {files} = choice
  const asked = askedEngine(choice)
  if (asked) return asked
  const writer = lastWriter(files)
  const hasTarantool = findProgram('tarantool') !== undefined
  if (writer === 'tarantool' && !hasTarantool) {
    throw new CtlError(
      `real Tarantool wrote the data in ${files.at(-1)!.folder}, and there is no \`tarantool\` on PATH`,
      ['add it to PATH', 'pass --engine bundled to open the data with the bundled engine'],
    )
  }
  return writer ?? (hasTarantool ? 'tarantool' : 'bundled')
}

/** As `chooseEngine`, for a cluster config. An older Tarantool gives way, unless it was asked for or wrote the data. */
export function chooseClusterEngine(choice: EngineChoice): Engine {
  const engine = chooseEngine(choice)
  const program = findProgram('tarantool')
  if (engine === 'bundled' || program === undefined || readsClusterConfig()) return engine
  if (!askedEngine(choice) && choice.files.length === 0) return 'bundled'
  const version = tarantoolVersion() ?? 'of an unknown version'
  throw new CtlError(`a cluster config needs Tarantool 3, and ${program} is ${version}`, [
    'put Tarantool 3 first on PATH, or in the bin_dir of tt.yaml',
    'pass --engine bundled',
  ])
}

import {closeSync, readdirSync, statSync} from 'node:fs'
import {basename, join} from 'node:path'
import type {Config} from '../config/config.js'
import {isEngine, type Engine} from '../config/engines.js'
import {CtlError, UsageError} from '../errors/ctl-error.js'
import {decodeFileHeader, ENGINE_SIGNATURE} from '../xlog/file-header.js'
import {findProgram} from './engine-command.js'
import {openLog, readChunk} from './log-file.js'

function listDataFiles(dir: string): string[] {
  try {
    return readdirSync(dir)
      .filter((name) => /^\d{20}\.(snap|xlog)$/.test(name))
      .map((name) => join(dir, name))
  } catch {
    return []
  }
}

/** Reads the header alone, which spares every start the loading of the whole log reader. */
function writerOf(path: string): Engine | undefined {
  try {
    const fd = openLog(path)
    try {
      return decodeFileHeader(readChunk(fd, 0), path).header.version === ENGINE_SIGNATURE ? 'bundled' : 'tarantool'
    } finally {
      closeSync(fd)
    }
  } catch {
    return undefined
  }
}

/** Who wrote the newest readable file. Whatever is wrong with the data is for the engine itself to report. */
function lastWriter(dataDirs: readonly string[]): Engine | undefined {
  const signature = (path: string) => parseInt(basename(path), 10)
  // Of a snapshot and a log with one signature, either can be the later.
  const modified = (path: string) => statSync(path, {throwIfNoEntry: false})?.mtimeMs ?? 0
  const files = [...new Set(dataDirs)].flatMap(listDataFiles)
  for (const path of files.sort((a, b) => signature(b) - signature(a) || modified(b) - modified(a))) {
    const writer = writerOf(path)
    if (writer) return writer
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
  dataDirs: readonly string[]
}

/** The engine that was asked for; else the one that last wrote the data; else Tarantool if it is installed. */
export function chooseEngine({flag, config, dataDirs}: EngineChoice): Engine {
  const asked = flag ?? engineFromEnvironment() ?? config?.engine
  if (asked) return asked
  const writer = lastWriter(dataDirs)
  const hasTarantool = findProgram('tarantool') !== undefined
  if (writer === 'tarantool' && !hasTarantool) {
    throw new CtlError(`real Tarantool wrote the data in ${dataDirs[0] ?? ''}, and there is no \`tarantool\` on PATH`, [
      'add it to PATH',
      'pass --engine bundled to open the data with the bundled engine',
    ])
  }
  return writer ?? (hasTarantool ? 'tarantool' : 'bundled')
}

import {spawn} from 'node:child_process'
import {writeFileSync} from 'node:fs'
import {totalmem} from 'node:os'
import {join} from 'node:path'
import {engineCommand, findProgram, privateEnvironment} from '../../config/engine/command.js'
import type {Engine} from '../../config/engine/engines.js'
import {CtlError} from '../../errors/ctl-error.js'
import {attempting} from '../../errors/system-error.js'
import {filesIn} from '../../history/source.js'
import {describeFullDisk} from '../../system/full-disk.js'
import type {ScratchPath} from '../../system/scratch-path.js'
import {chooseEngine} from '../start/choose-engine.js'
import engineScript from './engine.lua'

const LOG_LINES_SHOWN = 6
const LOG_CHARACTERS_KEPT = 16_384
const READY = 'ctl: the private engine is ready\n'
export const SOCKET_NAME = 'engine.sock'

/** Beside the engine waits a shell, which kills their process group once ctl's end of the pipe closes. */
const TETHER = '(read _ <&3; kill -9 0) >/dev/null 2>&1 & exec "$@" 3<&-'

export interface EngineJob {
  engine: Engine
  /** `snapshot` writes one and exits; the others serve on a socket in the folder. */
  job: 'snapshot' | 'read' | 'write'
  /** What else to do if the folder's disk is full. */
  roomAdvice: string
}

/** Resolves once the engine is gone. */
export type StopEngine = () => Promise<void>

/** The source is left as it is, so without real Tarantool the bundled engine may try whatever that wrote. */
export function choosePrivateEngine(flag: Engine | undefined, dir: string): Engine {
  return chooseEngine({flag, files: findProgram('tarantool') === undefined ? [] : filesIn(dir)})
}

/** Tarantool maps all of its limit at once, and the kernel refuses a mapping as large as its memory. */
function memoryLimitBytes(): number {
  return Math.floor((totalmem() * 0.8) / 2 ** 20) * 2 ** 20
}

/** Resolves with the way to stop an engine that has done its job or is serving, and otherwise with its last words. */
function launch(work: ScratchPath, {engine, job}: EngineJob, role: string): Promise<StopEngine | string> {
  const [program, args] = engineCommand(engine, 'engine.lua', String(memoryLimitBytes()), role, job)
  const child = spawn('/bin/sh', ['-c', TETHER, 'ctl-private-engine', program, ...args], {
    cwd: work.path,
    env: privateEnvironment(),
    // Ctrl-C at a console is not for the engine.
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe', 'pipe', work.lease],
  })
  const cutTether = () => void child.stdio[3]?.destroy()
  const closed = new Promise<void>((resolve) => child.once('close', () => resolve()))
  const stop = () => (cutTether(), closed)
  return new Promise((resolve, reject) => {
    let output = ''
    const collect = (text: string) => {
      output = (output + text).slice(-LOG_CHARACTERS_KEPT)
      if (output.includes(READY)) resolve(stop)
    }
    for (const stream of [child.stdout, child.stderr]) stream?.setEncoding('utf8').on('data', collect)
    child.once('error', reject).once('exit', cutTether)
    child.once('close', (code, signal) => {
      resolve(code === 0 && job === 'snapshot' ? stop : `${output}${signal ? `it was ended by ${signal}` : ''}`)
    })
  })
}

function explainFailure(dir: string, {engine, roomAdvice}: EngineJob, output: string): CtlError {
  const fullDisk =
    describeFullDisk([dir]) ?? (/no space left/i.test(output) ? `there is no space left for ${dir}` : undefined)
  if (fullDisk) return new CtlError(fullDisk, [`free some disk space, or ${roomAdvice}`])
  const reason = output.trim().split('\n').slice(-LOG_LINES_SHOWN).join('\n  ')
  return new CtlError(`the ${engine} engine cannot load this data, so nothing was written:\n  ${reason}`, [
    engine === 'bundled'
      ? 'install real Tarantool, and pass --engine tarantool'
      : 'put the version of Tarantool that wrote the data first on PATH',
  ])
}

/** Has an engine recover the copy in `work`. It ends with this process, however that ends, and before the folder goes. */
export async function startPrivateEngine(work: ScratchPath, job: EngineJob): Promise<StopEngine> {
  attempting(`write to ${work.path}`, () => writeFileSync(join(work.path, 'engine.lua'), engineScript))
  let outcome = await launch(work, job, 'member')
  // Only a recovery shows that the data is an anonymous replica's, which loads under no other setting.
  if (typeof outcome === 'string' && /replication_anon|is not registered with replica set/.test(outcome)) {
    outcome = await launch(work, job, 'anonymous')
  }
  if (typeof outcome === 'string') throw explainFailure(work.path, job, outcome)
  return outcome
}

import {createInterface} from 'node:readline'
import {Readable} from 'node:stream'
import {buffer} from 'node:stream/consumers'
import {decodeLuaSource, readLuaSource} from '../config/lua-source.js'
import {CtlError, ExitCode, UsageError} from '../errors/ctl-error.js'
import {describeFullDisk} from '../system/full-disk.js'
import {decodeSavedStream} from '../system/saved-text.js'
import {Interpreter} from './interpreter.js'
import {Session} from './session.js'
import {LANGUAGES, type Format, type Language} from './settings.js'
import {describeTarget, type Target} from './target.js'
import {runTerminal} from './terminal.js'

export interface ConsoleOptions {
  format: Format
  language?: Language | undefined
}

async function withSession(target: Target, options: ConsoleOptions, use: (session: Session) => Promise<void>) {
  const session = await Session.open(target, {
    format: options.format,
    language: options.language ?? 'lua',
    delimiter: '',
  })
  try {
    await use(session)
  } finally {
    session.disconnect()
  }
}

/** Like a shell, this goes on after a failed statement; it throws at the end if there was one. */
async function runLines(session: Session, lines: Iterable<string> | AsyncIterable<string>): Promise<void> {
  await new Interpreter(session).feedAll(lines)
  const {failures, exitCode} = session
  if (session.isInTransaction) {
    const message = 'the input ended with a transaction open, so that was rolled back'
    throw new CtlError(message, ['commit it; what was committed before stays done'], exitCode || ExitCode.failed)
  }
  if (failures === 0) return
  const advice = 'read the errors above; the other statements did run'
  throw new CtlError(`${failures} ${failures === 1 ? 'statement' : 'statements'} failed`, [advice], exitCode)
}

async function* pipedLines(): AsyncIterable<string> {
  let first = true
  const input = Readable.from(decodeSavedStream(process.stdin, 'the input'), {objectMode: false}).setEncoding('latin1')
  for await (const line of createInterface({input, crlfDelay: Infinity})) {
    yield first ? line.replace(/^#!/, '-- ') : line
    first = false
  }
}

/** Opens a console on the terminal, or runs the statements that a pipe gives. */
export async function runConsole(target: Target, options: ConsoleOptions): Promise<void> {
  const configured = target.kind === 'instance' ? target.instance.config.language?.toLowerCase() : undefined
  const language = options.language ?? LANGUAGES.find((known) => known === configured)
  await withSession(target, {...options, language}, (session) =>
    process.stdin.isTTY ? runTerminal(session) : runLines(session, pipedLines()).finally(() => process.stdin.destroy()),
  )
}

export interface Script {
  /** One character a byte. */
  source: string
  /** A Lua chunk name. */
  name: string
}

export async function readScript({
  file,
  code,
}: {
  file?: string | undefined
  code?: string | undefined
}): Promise<Script> {
  if (file !== undefined && code !== undefined) {
    throw new UsageError('both FILE and -e were given', ['keep one of them'])
  }
  if (code !== undefined) return {source: Buffer.from(code).toString('latin1'), name: '=eval'}
  if (file !== undefined && file !== '-') return {source: readLuaSource(file, 'file'), name: `@${file}`}
  if (file === undefined && process.stdin.isTTY) {
    throw new UsageError('there is no code to run', ['name a FILE, pass -e CODE, or pipe the code in'])
  }
  return {source: decodeLuaSource(await buffer(process.stdin), 'the input'), name: '=stdin'}
}

/** A server does not tell its client why a write failed. */
async function findFullDisk(target: Target): Promise<string | undefined> {
  if (target.kind !== 'instance') return undefined
  const {findActualPaths} = await import('../instance/data/actual-paths.js')
  return describeFullDisk([(await findActualPaths(target.instance)).walDir])
}

/** Runs Lua as one chunk; the other languages go statement by statement. */
export async function runScript(target: Target, {source, name}: Script, options: ConsoleOptions): Promise<void> {
  await withSession(target, options, async (session) => {
    if (session.settings.language !== 'lua') return runLines(session, source.split(/\r?\n/))
    const reply = await session.evaluate({code: Buffer.from(source, 'latin1'), name, isWhole: true})
    if (reply.status === 'ok') return session.show(reply)
    const fullDisk = reply.errorMessage.includes('Failed to write to disk') ? await findFullDisk(target) : undefined
    if (fullDisk) {
      const message = `Lua error on ${describeTarget(target)}: ${reply.errorMessage}: ${fullDisk}`
      throw new CtlError(message, ['free some space; whatever was committed before stays done'], ExitCode.luaError)
    }
    const remedy = reply.errorMessage.includes('fiber slice is exceeded')
      ? "let the code yield, or begin it with require('fiber').self():set_max_slice(SECONDS)"
      : 'mend the code'
    const advice = `${remedy}; whatever it committed before the error stays done`
    throw new CtlError(`Lua error on ${describeTarget(target)}: ${reply.errorMessage}`, [advice], ExitCode.luaError)
  })
}

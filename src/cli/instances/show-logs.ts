import {setTimeout as sleep} from 'node:timers/promises'
import type {Instance} from '../../config/instance.js'
import {CtlError} from '../../errors/ctl-error.js'
import {errorCode} from '../../errors/system-error.js'
import {findActualPaths} from '../../instance/data/actual-paths.js'
import {LogFollower} from '../../instance/log/follow.js'
import {accessAdvice} from '../../instance/process/access-advice.js'
import {escapeControls, note, paint} from '../../terminal/output.js'

const POLL_MS = 50

export interface NamedLog {
  name: string
  log: LogFollower
}

/** Opens an instance's log at its last `lines`. Only a log that is to be followed may be missing. */
export async function openInstanceLog(instance: Instance, lines: number, follow: boolean): Promise<{log: LogFollower}> {
  const {logFile} = await findActualPaths(instance)
  let log
  try {
    log = new LogFollower(logFile, {lines})
  } catch (error) {
    if (errorCode(error) !== 'EACCES') throw error
    throw new CtlError(`cannot read ${logFile}: permission denied`, accessAdvice(logFile))
  }
  if (log.exists) return {log}
  if (!follow) throw new CtlError(`there is no log at ${logFile}`, [`start it with \`ctl start ${instance.name}\``])
  note(`${instance.name}: waiting for ${logFile} to appear`)
  return {log}
}

/** A pipe gets the bytes as they are; a terminal must not be driven by what a client made the server log. */
function present(lines: Buffer, prefix: string): Buffer | string {
  const addPrefix = (text: string, mark: string) => text.replace(/[^\n]*\n|[^\n]+/g, (line) => mark + line)
  if (process.stdout.isTTY) return addPrefix(escapeControls(lines.toString()), paint.stdout.cyan(prefix))
  if (prefix === '') return lines
  return Buffer.from(addPrefix(lines.toString('latin1'), Buffer.from(prefix).toString('latin1')), 'latin1')
}

function tryToPrint(text: Buffer | string): Promise<boolean> {
  return new Promise((resolve) => process.stdout.write(text, (error) => resolve(!error)))
}

/**
 * Prints logs, each line after its instance's name if `isLabelled`. It follows them for as long as `goOn` says, and the
 * output can be written.
 */
export async function showLogs(logs: NamedLog[], isLabelled: boolean, goOn: () => boolean): Promise<void> {
  for (;;) {
    const isLast = !goOn()
    for (const {name, log} of logs) {
      for (const lines of isLast ? log.finish() : log.read()) {
        if (!(await tryToPrint(present(lines, isLabelled ? `${name}: ` : '')))) return
      }
    }
    if (isLast) return
    await sleep(POLL_MS)
  }
}

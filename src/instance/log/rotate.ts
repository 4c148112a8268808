import type {Instance} from '../../config/instance.js'
import {CtlError} from '../../errors/ctl-error.js'
import {callInstance, ControlError} from '../control.js'
import {probeLiveness} from '../process/pid-file.js'
import {reopenWatchdogLog} from '../process/watchdog.js'
import rotateQuery from './rotate.lua'

const TIMEOUT_MS = 30_000

/** On return the server's log, its stdout and its stderr all go to the file that now has the log's name. */
export async function rotateLog(instance: Instance): Promise<{result: 'reopened its log' | 'not running'}> {
  const {watchdogLog} = instance
  const liveness = watchdogLog === undefined ? undefined : probeLiveness(instance)
  if (liveness?.state === 'alive' && liveness.watchdogPid !== undefined) {
    await reopenWatchdogLog(liveness.watchdogPid, watchdogLog!)
  }
  try {
    await callInstance(instance, rotateQuery, {timeoutMs: TIMEOUT_MS})
    return {result: 'reopened its log'}
  } catch (error) {
    if (!(error instanceof ControlError)) throw error
    if (probeLiveness(instance).state !== 'alive') return {result: 'not running'}
    if (error.reason !== 'absent') throw error
    throw new CtlError(`runs, but nothing listens on ${instance.controlSocket}, so its log was not reopened`, [
      `if it is just starting, run the command again; else run \`ctl restart ${instance.name}\``,
    ])
  }
}

import type {Instance} from '../../config/instance.js'
import {CtlError, ExitCode} from '../../errors/ctl-error.js'
import {checkScript} from '../../instance/check/script.js'
import {rotateLog} from '../../instance/log/rotate.js'
import {DEFAULT_STOP_TIMEOUT_SECONDS, stopInstance} from '../../instance/process/stop.js'
import {restartInstance} from '../../instance/start/restart.js'
import {engineFor, startInstance, type StartOptions} from '../../instance/start/start.js'
import {readStatus, STATE_EXIT_CODES} from '../../instance/status/status.js'
import {note} from '../../terminal/output.js'
import {reportProblems} from '../instances/check-view.js'
import {formatOutcome, startNotes} from '../instances/each-instance.js'
import {runInForeground} from '../instances/foreground.js'

// Old scripts look for these phrases, and on stderr.

const STOP = {timeoutMs: DEFAULT_STOP_TIMEOUT_SECONDS * 1000}

/** Under tarantoolctl a script runs in the caller's folder, and finds its instance's name in arg[0], as typed. */
function startOptions({name}: Instance, [arg0 = name, ...args]: string[]): StartOptions {
  return {cwd: process.cwd(), arg0, args, ...startNotes(name)}
}

/** `args` are the words after the command, the first of which named the instance. */
export const LIFECYCLE_COMMANDS: Record<string, (instance: Instance, args: string[]) => Promise<void>> = {
  async start(instance, args) {
    note(`Starting instance ${instance.name}...`)
    const options = startOptions(instance, args)
    // The unit that ships with Tarantool is of Type=notify, and takes this command for the server itself.
    if (process.env.NOTIFY_SOCKET) {
      await runInForeground(instance, options, false)
      return
    }
    const started = await startInstance(instance, options)
    if (started.result === 'already running') {
      throw new CtlError(`The daemon is already running: PID ${started.pid ?? 'unknown'}`, [])
    }
    note(formatOutcome(instance.name, started))
  },

  async stop(instance) {
    note(`Stopping instance ${instance.name}...`)
    const {result} = await stopInstance(instance, STOP)
    if (result === 'already stopped') note(`Process is not running (pid: ${instance.pidFile})`)
  },

  async restart(instance, args) {
    note(formatOutcome(instance.name, await restartInstance(instance, STOP, startOptions(instance, args))))
  },

  async status(instance) {
    const {name, state, detail} = await readStatus(instance)
    process.exitCode = STATE_EXIT_CODES[state]
    if (process.exitCode === ExitCode.ok) note(`${name} is running (pid: ${instance.pidFile})`)
    else note(`${name} is ${state} (${detail ?? 'pid file does not exist'})`)
  },

  async logrotate(instance) {
    await rotateLog(instance)
  },

  async check(instance) {
    // Folders are left out, as the script may be checked by someone who will not be the one to start it.
    const problems = await checkScript(instance, engineFor(instance, undefined))
    if (reportProblems(instance.name, problems) === 'ok') note(`File '${instance.launch.path}' is OK`)
  },
}

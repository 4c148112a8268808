import type {Instance} from '../../config/instance.js'
import {CtlError, messageOf} from '../../errors/ctl-error.js'
import {LogFollower} from '../../instance/log/follow.js'
import {removeLeftovers} from '../../instance/process/pid-file.js'
import {describeExit} from '../../instance/start/failure.js'
import type {Launch} from '../../instance/start/launch.js'
import {notifySystemd} from '../../instance/start/notify-systemd.js'
import {startInstance, type StartOptions} from '../../instance/start/start.js'
import {note, warn} from '../../terminal/output.js'
import {formatOutcome, startNotes, type Outcome} from './each-instance.js'
import {showLogs, type NamedLog} from './show-logs.js'

const STOP_SIGNALS: readonly NodeJS.Signals[] = ['SIGTERM', 'SIGINT', 'SIGQUIT']
const FORWARDED_SIGNALS: readonly NodeJS.Signals[] = [...STOP_SIGNALS, 'SIGHUP', 'SIGUSR1', 'SIGUSR2']

function notify(...lines: string[]): void {
  try {
    notifySystemd(...lines)
  } catch (error) {
    warn(`cannot report to NOTIFY_SOCKET: ${messageOf(error)}`)
  }
}

/** Stands between a server and whoever supervises ctl: it passes signals down, and the log up. */
class Supervision {
  isStopping = false
  /** Resolves once the server has ended and all of its log has been shown. */
  readonly ended: Promise<unknown>

  constructor(
    name: string,
    readonly server: Launch,
    showsLog: boolean,
  ) {
    for (const signal of FORWARDED_SIGNALS) process.on(signal, () => this.forward(signal))
    // No server may outlive a ctl that its supervisor takes for the server.
    process.once('exit', () => server.child.kill('SIGTERM'))
    this.ended = showsLog ? this.showLog(name) : this.showLogIfAsked(name)
  }

  private forward(signal: NodeJS.Signals): void {
    const isStop = STOP_SIGNALS.includes(signal)
    if (isStop && !this.isStopping) notify('STOPPING=1')
    this.isStopping ||= isStop
    this.server.child.kill(isStop ? 'SIGTERM' : signal)
  }

  /** A script that sends its log to stdout means that of whoever started it. */
  private async showLogIfAsked(name: string): Promise<void> {
    const {server} = this
    await Promise.race([server.configuring, server.exited])
    await (server.logsToOutput ? this.showLog(name) : server.exited)
  }

  private showLog(name: string): Promise<void> {
    const logs: NamedLog[] = []
    let isRunning = true
    void this.server.exited.then(() => (isRunning = false))
    return showLogs(logs, false, () => {
      // The script may move the log.
      const mark = this.server.log
      if (logs.at(-1)?.log.path !== mark.path) logs.push({name, log: new LogFollower(mark.path, mark)})
      return isRunning
    })
  }
}

/** Runs an instance until it ends. It returns if that was a clean stop, and throws otherwise. */
export async function runInForeground(instance: Instance, options: StartOptions, showsLog: boolean): Promise<Outcome> {
  const {name} = instance
  const notes = startNotes(name)
  let supervision: Supervision | undefined
  try {
    const started = await startInstance(instance, {
      ...options,
      ...notes,
      isForeground: true,
      timeoutMs: Infinity,
      onLaunch: (server) => (supervision = new Supervision(name, server, showsLog)),
      onProgress(activity) {
        notes.onProgress(activity)
        notify(`STATUS=Waiting, as ${activity}`)
      },
    })
    if (!supervision) {
      throw new CtlError(`is already running (pid ${started.pid ?? 'unknown'}), so it cannot run in the foreground`, [
        `stop it first with \`ctl stop ${name}\``,
      ])
    }
    note(formatOutcome(name, started))
    notify('READY=1', `STATUS=Running on the ${started.engine ?? ''} engine`)
  } catch (error) {
    await supervision?.ended
    if (!supervision?.isStopping) throw error
  }

  await supervision.ended
  const exit = await supervision.server.exited
  if (exit.code !== 0 && exit.signal !== 'SIGTERM') {
    throw new CtlError(`the server ${describeExit(exit)}`, [`see why with \`ctl log ${name}\``])
  }
  await removeLeftovers(instance)
  return {result: 'stopped'}
}

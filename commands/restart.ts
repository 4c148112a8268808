import {Flags} from '@oclif/core'
import {engineFlag} from '../src/cli/flags/config.js'
import {secondsFlag} from '../src/cli/flags/seconds.js'
import {namesArg, startNotes, yesFlag} from '../src/cli/instances/each-instance.js'
import {InstancesCommand} from '../src/cli/instances/instances-command.js'
import {DEFAULT_STOP_TIMEOUT_SECONDS} from '../src/instance/process/stop.js'
import {restartInstance} from '../src/instance/start/restart.js'

export default class Restart extends InstancesCommand {
  static override summary = 'Check instances, stop them and start them again'
  static override description = `It first does what \`ctl check\` does, and leaves the server running if that finds an error. A stopped instance is simply started. The script sees TARANTOOL_RESTARTED=true.`
  static override examples = [
    {description: 'Restart after editing the script', command: 'ctl restart orders'},
    {description: 'Move an instance to real Tarantool', command: 'ctl restart orders --engine tarantool'},
  ]
  static override strict = false
  static override args = namesArg
  static override flags = {
    ...engineFlag,
    ...yesFlag,
    timeout: secondsFlag({summary: 'How long to wait for the stop, and again for the start'}),
    force: Flags.boolean({summary: 'Send SIGKILL if the server does not stop in time'}),
  }

  async run() {
    const selection = await this.parse(Restart)
    const {engine, timeout, force} = selection.flags
    const stop = {timeoutMs: (timeout ?? DEFAULT_STOP_TIMEOUT_SECONDS) * 1000, force}
    const start = {engine, timeoutMs: timeout === undefined ? undefined : timeout * 1000}
    return this.forEach(selection, (instance) =>
      restartInstance(instance, stop, {...start, ...startNotes(instance.name)}),
    )
  }
}

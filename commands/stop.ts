import {Flags} from '@oclif/core'
import {secondsFlag} from '../src/cli/flags/seconds.js'
import {namesArg, yesFlag} from '../src/cli/instances/each-instance.js'
import {InstancesCommand} from '../src/cli/instances/instances-command.js'
import {DEFAULT_STOP_TIMEOUT_SECONDS, stopInstance} from '../src/instance/process/stop.js'

export default class Stop extends InstancesCommand {
  static override summary = 'Stop instances, and wait until they are gone'
  static override description = `Sends SIGTERM to the process that holds the lock on the instance's pid file, or to tt's watchdog, and to no other. On exit code 0 the process has ended, and its port and files are free. Stopping a stopped instance succeeds.`
  static override examples = [
    {description: 'Stop one instance', command: 'ctl stop orders'},
    {description: 'Stop all, and kill any that takes over 10 seconds', command: 'ctl stop --all --force --timeout 10'},
  ]
  static override strict = false
  static override args = namesArg
  static override flags = {
    ...yesFlag,
    timeout: secondsFlag({default: DEFAULT_STOP_TIMEOUT_SECONDS, summary: 'How long a server may take to exit'}),
    force: Flags.boolean({summary: 'Send SIGKILL once the timeout has passed'}),
  }

  async run() {
    const selection = await this.parse(Stop)
    const {timeout, force} = selection.flags
    return this.forEach(selection, (instance) => stopInstance(instance, {timeoutMs: timeout * 1000, force}))
  }
}

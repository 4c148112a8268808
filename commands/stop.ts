import {Flags} from '@oclif/core'
import {namesArg} from '../src/cli/each-instance.js'
import {InstancesCommand} from '../src/cli/instances-command.js'
import {secondsFlag} from '../src/cli/seconds-flag.js'
import {DEFAULT_STOP_TIMEOUT_SECONDS, stopInstance} from '../src/instance/stop.js'

export default class Stop extends InstancesCommand {
  static override summary = 'Stop instances, and wait until they are gone'
  static override description = `Sends SIGTERM to the process that holds the lock on the instance's pid file, and to no other. On exit code 0 the process has ended, and its port and files are free. Stopping a stopped instance succeeds.`
  static override examples = [
    {description: 'Stop one instance', command: 'ctl stop orders'},
    {description: 'Stop all, and kill any that takes over 10 seconds', command: 'ctl stop --all --force --timeout 10'},
  ]
  static override strict = false
  static override args = namesArg
  static override flags = {
    timeout: secondsFlag({default: DEFAULT_STOP_TIMEOUT_SECONDS, summary: 'How long a server may take to exit'}),
    force: Flags.boolean({summary: 'Send SIGKILL once the timeout has passed'}),
  }

  async run() {
    const selection = await this.parse(Stop)
    const {timeout, force} = selection.flags
    return this.forEach(selection, (instance) => stopInstance(instance, {timeoutMs: timeout * 1000, force}))
  }
}

import {namesArg} from '../src/cli/instances/each-instance.js'
import {InstancesCommand} from '../src/cli/instances/instances-command.js'
import {rotateLog} from '../src/instance/log/rotate.js'

export default class Logrotate extends InstancesCommand {
  static override summary = 'Make instances reopen their logs'
  static override description = `Run it after renaming a log. On exit code 0 every writer, print included, has moved to a new file, and no line is lost. An instance that is not running has nothing to reopen, which is a success.`
  static override examples = [
    {description: 'Rotate one log by hand', command: 'mv orders.log orders.log.1 && ctl logrotate orders'},
    {description: "As logrotate's postrotate hook", command: 'ctl logrotate --all'},
  ]
  static override strict = false
  static override args = namesArg

  async run() {
    return this.forEach(await this.parse(Logrotate), rotateLog)
  }
}

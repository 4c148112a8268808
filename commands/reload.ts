import {formatOutcome, namesArg, selectNames} from '../src/cli/instances/each-instance.js'
import {InstancesCommand} from '../src/cli/instances/instances-command.js'
import {reloadEach} from '../src/cli/instances/reload-each.js'
import {loadConfig} from '../src/config/config.js'

export default class Reload extends InstancesCommand {
  static override summary = 'Apply an edited config to running instances'
  static override description = `It checks a cluster config before any instance gets it, and exits 1 if an instance then raises an alert or keeps an old value. Under a tarantoolctl config it applies default_cfg; a script runs again only at a restart. --all passes over stopped instances.`
  static override examples = [
    {description: 'Apply config.yaml to every instance of an application', command: 'ctl reload shop'},
    {description: 'Try a change on one instance first', command: 'ctl reload shop:replica-1'},
  ]
  static override strict = false
  static override args = namesArg

  async run() {
    const {argv, flags} = await this.parse(Reload)
    const config = await loadConfig(flags.config)
    const instances = await reloadEach(config, await selectNames(config, argv, flags.all), {
      skipsStopped: flags.all,
      onDone: (name, outcome) => this.log(formatOutcome(name, outcome)),
    })
    return {instances}
  }
}

import {Flags} from '@oclif/core'
import {engineFlag} from '../src/cli/flags/config.js'
import {forEachInstance, namesArg, selectNames} from '../src/cli/instances/each-instance.js'
import {InstancesCommand} from '../src/cli/instances/instances-command.js'
import {formatSettings, settingsReport} from '../src/cli/instances/settings-view.js'
import {loadConfig} from '../src/config/config.js'
import {readSettings} from '../src/instance/settings/settings.js'
import {escapeControls, warn} from '../src/terminal/output.js'

export default class Config extends InstancesCommand {
  static override summary = "Show an instance's settings, and where each came from"
  static override description = `It shows what the files and the TT_* variables give now, and warns if a running server holds other values. For a script it shows the options of box.cfg: those that are set and, while it runs, all the others.`
  static override examples = [
    {description: 'See what is not left at its default', command: "ctl config shop:replica-1 | grep -v ' default '"},
    {description: 'Take one value', command: 'ctl config shop:replica-1 --json | jq .instances[0].values.wal.dir'},
  ]
  static override strict = false
  static override args = namesArg
  static override flags = {
    ...engineFlag,
    'show-secrets': Flags.boolean({summary: 'Show passwords, and values from config.context'}),
  }

  async run() {
    const {argv, flags} = await this.parse(Config)
    const config = await loadConfig(flags.config)
    const options = {engine: flags.engine, showsSecrets: flags['show-secrets']}
    const names = await selectNames(config, argv, flags.all)
    const found = await forEachInstance(config, names, (instance) => readSettings(instance, options))
    const instances = found.map((entry) => {
      if ('error' in entry) return entry
      const {name, stale, warnings} = entry
      this.log(found.length > 1 ? `${escapeControls(name)}:\n${formatSettings(entry)}\n` : formatSettings(entry))
      for (const warning of warnings) warn(`${name}: ${warning}`)
      if (stale.length > 0) warn(`${name} runs with another value of ${stale.join(', ')}`)
      return {name, ...settingsReport(entry)}
    })
    return {instances}
  }
}

import {Flags} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag} from '../src/cli/flags/config.js'
import {allFlag, forEachInstance, namesArg, selectNames} from '../src/cli/instances/each-instance.js'
import {openInstanceLog, showLogs} from '../src/cli/instances/show-logs.js'
import {loadConfig} from '../src/config/config.js'

export default class Log extends BaseCommand {
  static override summary = "Show the end of instances' logs, and follow them"
  static override description = `It finds the log also where the script has chosen its own. With several instances, each line starts with the instance's name. Following goes on across rotations and restarts.`
  static override examples = [
    {description: 'The last 50 lines', command: 'ctl log orders -n 50'},
    {description: 'Follow two instances', command: 'ctl log -f orders billing'},
  ]
  static override strict = false
  static override args = namesArg
  static override flags = {
    ...configFlag,
    ...allFlag,
    lines: Flags.integer({char: 'n', default: 10, min: 0, helpValue: 'COUNT', summary: 'Lines to show of each log'}),
    follow: Flags.boolean({char: 'f', summary: 'Go on printing lines as they are written'}),
  }

  async run() {
    const {argv, flags} = await this.parse(Log)
    const config = await loadConfig(flags.config)
    const names = await selectNames(config, argv, flags.all)
    const opened = await forEachInstance(config, names, (instance) =>
      openInstanceLog(instance, flags.lines, flags.follow),
    )
    const logs = opened.filter((outcome) => 'log' in outcome)
    await showLogs(logs, flags.all || opened.length > 1, () => flags.follow && logs.length > 0)
  }
}

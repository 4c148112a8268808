import {Args} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag, engineFlag} from '../src/cli/flags/config.js'
import {consoleFlags} from '../src/cli/flags/console.js'
import {parsePointFlags, pointFlags} from '../src/cli/flags/point.js'
import {asksForPast, withPast} from '../src/console/past-target.js'
import {loadConfig} from '../src/config/config.js'
import {resolveInstance} from '../src/config/instance.js'
import {runConsole} from '../src/console/run-console.js'

export default class Enter extends BaseCommand {
  static override summary = 'Open the console of a local instance, now or as it was'
  static override description = `Connects to the control socket, as admin. Fed by a pipe, it prints results and no prompts, and exits 3 if a statement raised a Lua error.

With \`--to\` or \`--until\`, or the path of a data folder or a backup, it opens a read-only copy of the data in a private engine, which runs none of the instance's script.`
  static override examples = [
    'ctl enter my_app',
    "echo 'box.info.lsn' | ctl enter my_app",
    'ctl enter my_app --until 14:02',
    'ctl enter my_app --language classic',
  ]
  static override args = {
    name: Args.string({description: 'instance to enter, or a data folder or backup', required: true}),
  }
  static override flags = {...consoleFlags, ...pointFlags, ...engineFlag, ...configFlag}

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Enter)
    const past = {...flags, path: args.name, point: parsePointFlags(flags)}
    if (asksForPast(past)) return withPast(past, (target) => runConsole(target, flags))
    await runConsole({kind: 'instance', instance: resolveInstance(await loadConfig(flags.config), args.name)}, flags)
  }
}

import {Args} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag} from '../src/cli/flags/config.js'
import {consoleFlags} from '../src/cli/flags/console.js'
import {loadConfig} from '../src/config/config.js'
import {resolveInstance} from '../src/config/instance.js'
import {runConsole} from '../src/console/run-console.js'

export default class Enter extends BaseCommand {
  static override summary = 'Open the console of a local instance'
  static override description =
    'Connects to the control socket, as admin. Fed by a pipe, it prints results and no prompts, and exits 3 if a statement raised a Lua error.'
  static override examples = [
    'ctl enter my_app',
    "echo 'box.info.lsn' | ctl enter my_app",
    'ctl enter my_app --language classic',
  ]
  static override args = {name: Args.string({description: 'instance to enter', required: true})}
  static override flags = {...consoleFlags, ...configFlag}

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Enter)
    await runConsole({kind: 'instance', instance: resolveInstance(await loadConfig(flags.config), args.name)}, flags)
  }
}

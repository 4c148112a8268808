import {Args, Flags} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag} from '../src/cli/flags/config.js'
import {consoleFlags} from '../src/cli/flags/console.js'
import {passwordFlags} from '../src/cli/flags/password.js'
import {readScript, runConsole, runScript} from '../src/console/run-console.js'
import {resolveUriOrApplication} from '../src/console/target.js'

export default class Connect extends BaseCommand {
  static override summary = 'Open a console on any address'
  static override description =
    'Speaks the binary or the text protocol, whichever answers. Fed by a pipe, it prints results and no prompts, and exits 3 if a statement raised a Lua error.'
  static override examples = [
    'ctl connect 3301',
    'ctl connect admin@db1:3301 --password-file ~/.db1-password',
    "echo 'box.info.ro' | ctl connect ./my_app.sock --format json",
  ]
  static override args = {
    uri: Args.string({description: '[USER[:PASSWORD]@] then PORT, HOST:PORT or a socket', required: true}),
  }
  static override flags = {
    file: Flags.string({char: 'f', helpValue: 'FILE', summary: 'Run this file, as `ctl eval` does'}),
    ...consoleFlags,
    ...passwordFlags,
    ...configFlag,
  }

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Connect)
    const script = flags.file === undefined ? undefined : await readScript({file: flags.file, code: undefined})
    const target = await resolveUriOrApplication(args.uri, flags)
    await (script === undefined ? runConsole(target, flags) : runScript(target, script, flags))
  }
}

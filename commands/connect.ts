import {Args} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {consoleFlags} from '../src/cli/flags/console.js'
import {passwordFlags} from '../src/cli/flags/password.js'
import {runConsole} from '../src/console/run-console.js'
import {resolveUri} from '../src/console/target.js'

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
  static override flags = {...consoleFlags, ...passwordFlags}

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Connect)
    await runConsole(await resolveUri(args.uri, flags), flags)
  }
}

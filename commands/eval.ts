import {Args, Flags} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag, engineFlag} from '../src/cli/flags/config.js'
import {consoleFlags} from '../src/cli/flags/console.js'
import {passwordFlags} from '../src/cli/flags/password.js'
import {parsePointFlags, pointFlags} from '../src/cli/flags/point.js'
import {asksForPast, withPast} from '../src/console/past-target.js'
import {readScript, runScript} from '../src/console/run-console.js'
import {resolveTarget} from '../src/console/target.js'

export default class Eval extends BaseCommand {
  static override summary = 'Run Lua on a server and print what it returns'
  static override description =
    'The code is one chunk, from FILE, -e or standard input; a lone expression needs no `return`. Exits 3 if it raises an error. With `--to` or `--until` it runs on a read-only copy of the data as it was, as for `ctl enter`.'
  static override examples = [
    "ctl eval my_app -e 'box.info.lsn'",
    'ctl eval my_app migrate.lua',
    "ctl eval my_app --to 1199 -e 'box.space.carts:get(7)'",
    "ctl eval admin@db1:3301 -e 'box.space.users:select()' --format table",
  ]
  static override args = {
    target: Args.string({description: 'instance name or address, or a data folder or backup', required: true}),
    file: Args.string({description: 'file with the code; - is standard input'}),
  }
  static override flags = {
    execute: Flags.string({char: 'e', helpValue: 'CODE', summary: 'Code to run'}),
    ...consoleFlags,
    ...pointFlags,
    ...engineFlag,
    ...passwordFlags,
    ...configFlag,
  }

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Eval)
    const script = await readScript({file: args.file, code: flags.execute})
    const past = {...flags, path: args.target, point: parsePointFlags(flags)}
    if (asksForPast(past)) return withPast(past, (target) => runScript(target, script, flags))
    await runScript(await resolveTarget(args.target, flags), script, flags)
  }
}

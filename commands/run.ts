import {Args, Flags} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {becomeEngine} from '../src/cli/become-engine.js'
import {UsageError} from '../src/errors/ctl-error.js'
import {INTERPRETER_OPTIONS, readLeadingOptions} from '../src/lua/interpreter-options.js'

export default class Run extends BaseCommand {
  static override summary = 'Run a Lua script on the bundled engine, in the foreground'
  static override description =
    'Works as `tarantool SCRIPT` does, and reads no config. Everything after SCRIPT goes to the script, in `arg`. ' +
    'The process ends with the script, unless that called `box.cfg` or left fibers behind; an error exits 1. ' +
    'With no SCRIPT it gives a local prompt, but after a flag, input that is not a terminal is the script. ' +
    '-e and -l run in the order given, before the script.'
  static override examples = [
    'ctl run import.lua users.csv',
    'ctl run',
    'ctl run - < report.lua',
    `ctl run -l uuid -e 'print(uuid.str()) os.exit()'`,
  ]
  static override strict = false
  static override passesArgumentsOn = true
  static override args = {
    script: Args.string({description: 'Lua file, then its arguments; - is standard input'}),
  }
  static override flags = {
    execute: Flags.string({char: 'e', helpValue: 'CODE', multiple: true, summary: 'Run this Lua first'}),
    library: Flags.string({
      char: 'l',
      helpValue: 'MODULE',
      multiple: true,
      summary: 'Require this module first, into a global of its name',
    }),
    interactive: Flags.boolean({char: 'i', summary: 'Give a prompt after the script'}),
    version: Flags.boolean({char: 'v', summary: "Print the engine's version"}),
  }

  async run(): Promise<void> {
    const words = [...this.argv]
    // oclif would lose the order of -e and -l, and take the script's flags for its own.
    readLeadingOptions(words, INTERPRETER_OPTIONS, (reason) => {
      throw new UsageError(`run ${reason}`, ['put flags for the script after its name', 'run `ctl run --help`'])
    })
    await this.parse(Run, [])
    becomeEngine(words)
  }
}

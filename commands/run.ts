import {Args} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {becomeEngine} from '../src/cli/become-engine.js'
import {UsageError} from '../src/errors/ctl-error.js'

export default class Run extends BaseCommand {
  static override summary = 'Run a Lua script on the bundled engine, in the foreground'
  static override description =
    'Works as `tarantool SCRIPT` does, and reads no config. Everything after SCRIPT goes to the script, in `arg`. ' +
    'The process ends with the script, unless that called `box.cfg` or left fibers behind; an error exits 1. ' +
    'With no SCRIPT it gives a local prompt.'
  static override examples = ['ctl run import.lua users.csv', 'ctl run', 'ctl run - < report.lua']
  static override strict = false
  static override passesArgumentsOn = true
  static override args = {
    script: Args.string({description: 'Lua file, then its arguments; - is standard input'}),
  }

  async run(): Promise<void> {
    const [first = ''] = this.argv
    if (/^-(?!-?$)/.test(first)) {
      throw new UsageError(`run has no flag ${first}`, [
        'put flags for the script after its name',
        'run `ctl run --help`',
      ])
    }
    const scriptAndArgs = first === '--' ? this.argv.slice(1) : this.argv
    await this.parse(Run, [])
    becomeEngine(scriptAndArgs)
  }
}

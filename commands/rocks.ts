import {Args} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {runLuarocks} from '../src/cli/rocks/run-luarocks.js'

export default class Rocks extends BaseCommand {
  static override summary = "Install and manage the application's Lua libraries, with LuaRocks"
  static override description =
    'Runs the installed `luarocks` on the tree .rocks in the current folder, where both engines find modules, and ' +
    "exits with its code. Rocks come from Tarantool's server; --server adds another. A rock's dependency on " +
    '`tarantool` is met by the one on PATH, or by the bundled engine if there is none or CTL_ENGINE names it. ' +
    "To run a rock's program on the bundled engine, use `ctl run .rocks/bin/NAME`."
  static override examples = ['ctl rocks install expirationd', 'ctl rocks make', 'ctl rocks list', 'ctl rocks help']
  static override strict = false
  static override passesArgumentsOn = true
  static override args = {
    command: Args.string({description: 'A command of LuaRocks, then its arguments'}),
  }

  async run(): Promise<void> {
    const words = [...this.argv]
    await this.parse(Rocks, [])
    process.exitCode = await runLuarocks(words)
  }
}

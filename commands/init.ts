import {Args} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {initFolder} from '../src/instance/setup/init.js'
import {quoteForShell} from '../src/system/shell-word.js'
import {note} from '../src/terminal/output.js'

export default class Init extends BaseCommand {
  static override summary = 'Write a config and an example application'
  static override description = `It writes .tarantoolctl and instances/my_app.lua, which keep all their files inside the folder. If either exists, it writes nothing and exits 1.`
  static override examples = [
    {description: 'Set the current folder up, and start the example', command: 'ctl init && ctl start my_app'},
    {description: 'Make a new folder', command: 'ctl init shop'},
  ]
  static override enableJsonFlag = true
  static override args = {dir: Args.string({description: 'folder to set up; by default the current one'})}

  async run() {
    const {dir} = (await this.parse(Init)).args
    const written = initFolder(dir ?? '.')
    this.log(`wrote ${written.config}\nwrote ${written.script}`)
    note(`next: ${dir === undefined ? '' : `cd ${quoteForShell(dir)} && `}ctl start my_app`)
    return written
  }
}

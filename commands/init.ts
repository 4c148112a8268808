import {Args, Flags} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {initCluster, initFolder} from '../src/instance/setup/init.js'
import {quoteForShell} from '../src/system/shell-word.js'
import {note} from '../src/terminal/output.js'

export default class Init extends BaseCommand {
  static override summary = 'Write a config and an example application'
  static override description = `It writes .tarantoolctl and instances/my_app.lua, which keep all their files inside the folder. If either exists, it writes nothing and exits 1. With --cluster it writes tt.yaml and instances.enabled/my_cluster instead.`
  static override examples = [
    {description: 'Set the current folder up, and start the example', command: 'ctl init && ctl start my_app'},
    {description: 'Make a new folder', command: 'ctl init shop'},
    {description: 'Bring up a replica set', command: 'ctl init --cluster && ctl start my_cluster'},
  ]
  static override enableJsonFlag = true
  static override args = {dir: Args.string({description: 'folder to set up; by default the current one'})}
  static override flags = {cluster: Flags.boolean({summary: 'Write a replica set of three, with a cluster config'})}

  async run() {
    const {
      args: {dir},
      flags,
    } = await this.parse(Init)
    const {name, files, ...written} = (flags.cluster ? initCluster : initFolder)(dir ?? '.')
    for (const file of files) this.log(`wrote ${file}`)
    note(`next: ${dir === undefined ? '' : `cd ${quoteForShell(dir)} && `}ctl start ${name}`)
    return written
  }
}

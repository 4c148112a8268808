import {Args, Flags} from '@oclif/core'
import {prepareSetAside} from '../src/backup/set-aside.js'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag, engineFlag} from '../src/cli/flags/config.js'
import {fromFlag} from '../src/cli/flags/from.js'
import {operationFlags} from '../src/cli/flags/operation.js'
import {secondsFlag} from '../src/cli/flags/seconds.js'
import {runOperation} from '../src/cli/operation.js'
import {withSetLock} from '../src/cluster/lock.js'
import {setToMend} from '../src/cluster/mend/find-set.js'
import {planRejoin} from '../src/cluster/mend/rejoin.js'
import {loadConfig} from '../src/config/config.js'
import {resolveInstance} from '../src/config/instance.js'

export default class Rejoin extends BaseCommand {
  static override summary = 'Give a broken or diverged replica a fresh copy of the data'
  static override description = `Its old data is moved aside and never deleted, and its old row leaves _cluster. It refuses the writer. If the replica holds rows that no other member has, it lists them and needs --force.`
  static override examples = [
    {description: 'See what would be lost', command: 'ctl rejoin db2 --dry-run'},
    {description: 'Mend it', command: 'ctl rejoin db2'},
  ]
  static override enableJsonFlag = true
  static override args = {name: Args.string({required: true, description: 'instance on this host, running or not'})}
  static override flags = {
    ...configFlag,
    ...engineFlag,
    ...operationFlags,
    ...fromFlag,
    timeout: secondsFlag({default: 300, summary: 'How long each step, such as the copying, may take'}),
    force: Flags.boolean({summary: 'Go on although it holds rows that no other member has'}),
  }

  async run() {
    const {args, flags} = await this.parse(Rejoin)
    const found = await setToMend(resolveInstance(await loadConfig(flags.config), args.name), flags)
    const options = {force: flags.force, engine: flags.engine, prepareSetAside}
    return withSetLock(found, async (set) => runOperation(this, await planRejoin(set, options), flags))
  }
}

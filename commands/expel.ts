import {Args} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag} from '../src/cli/flags/config.js'
import {fromFlag} from '../src/cli/flags/from.js'
import {operationFlags} from '../src/cli/flags/operation.js'
import {runOperation} from '../src/cli/operation.js'
import {withSetLock} from '../src/cluster/lock.js'
import {planExpel, planRestOfExpel} from '../src/cluster/mend/expel.js'
import {setToMend, setWithAbsent} from '../src/cluster/mend/find-set.js'
import {configIfAny, findReplicaSet} from '../src/cluster/replica-set.js'
import {findInstance} from '../src/config/instance.js'

export default class Expel extends BaseCommand {
  static override summary = 'Retire a member, so that the others stop keeping xlogs for it'
  static override description = `Stops it, deletes its row from _cluster, and takes it out of the cluster config and instances.yml, or renames its script. Its data stays. It refuses the writer.`
  static override examples = [
    {description: 'Retire a replica', command: 'ctl expel shop:three'},
    {description: 'Retire one whose host is gone', command: 'ctl expel db3:3301 --from db1'},
  ]
  static override enableJsonFlag = true
  static override args = {
    name: Args.string({required: true, description: 'member; with --from, also an address or uuid'}),
  }
  static override flags = {...configFlag, ...operationFlags, ...fromFlag}

  async run() {
    const {args, flags} = await this.parse(Expel)
    const config = await configIfAny(flags.config)
    const instance = config && findInstance(config, args.name)
    const rest = instance && (await planRestOfExpel(instance))
    if (rest) return runOperation(this, rest, flags)
    const absent = () =>
      flags.from === undefined ? findReplicaSet(args.name, flags) : setWithAbsent(args.name, flags.from, flags)
    const found = await (instance ? setToMend(instance, flags) : absent())
    return withSetLock(found, async (set) => runOperation(this, await planExpel(set), flags))
  }
}

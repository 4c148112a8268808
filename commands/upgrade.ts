import {Args} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag} from '../src/cli/flags/config.js'
import {operationFlags} from '../src/cli/flags/operation.js'
import {secondsFlag} from '../src/cli/flags/seconds.js'
import {runOperation, type OperationReport} from '../src/cli/operation.js'
import {withSetLock} from '../src/cluster/lock.js'
import {findReplicaSet, type ReplicaSet} from '../src/cluster/replica-set.js'
import {planUpgrade} from '../src/cluster/upgrade.js'
import {expandTarget} from '../src/console/target.js'

export default class Upgrade extends BaseCommand {
  static override summary = 'Upgrade the schema, once all members run the new server'
  static override description = `Upgrades each set on its writer, waits for the replicas, and has every member take a snapshot. With vshard, routers go first and the rebalancer pauses. Older servers cannot open the data afterwards, so take a backup first.`
  static override examples = [{description: 'Upgrade every set of an application', command: 'ctl upgrade shop'}]
  static override enableJsonFlag = true
  static override strict = false
  static override args = {name: Args.string({required: true, description: 'applications, or a member of each set'})}
  static override flags = {
    ...configFlag,
    ...operationFlags,
    timeout: secondsFlag({default: 300, summary: 'How long each step, such as a snapshot, may take'}),
  }

  async run() {
    const {argv, flags} = await this.parse(Upgrade)
    const sets: ReplicaSet[] = []
    const isKnown = (name: string) => sets.some(({members}) => members.some((member) => member.name === name))
    for (const name of (await Promise.all(argv.map((each) => expandTarget(String(each), flags)))).flat()) {
      const set = isKnown(name) ? undefined : await findReplicaSet(name, flags)
      if (set && !isKnown(set.named.name)) sets.push(set)
    }
    const lockRest = async (locked: ReplicaSet[]): Promise<OperationReport> => {
      const next = sets[locked.length]
      return next
        ? withSetLock(next, (set) => lockRest([...locked, set]))
        : runOperation(this, await planUpgrade(locked), flags)
    }
    return lockRest([])
  }
}

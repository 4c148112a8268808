import {Args, Flags} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag} from '../src/cli/flags/config.js'
import {operationFlags} from '../src/cli/flags/operation.js'
import {runOperation} from '../src/cli/operation.js'
import {forgetLender} from '../src/cluster/lent-role.js'
import {withSetLock} from '../src/cluster/lock.js'
import {findReplicaSet} from '../src/cluster/replica-set.js'
import {planPromotion} from '../src/cluster/switchover/promote.js'

export default class Promote extends BaseCommand {
  static override summary = 'Make a member the writer of its replica set'
  static override description = `It stops writes on the old writer, waits until the member has them all, and only then opens it. If it cannot finish, the old writer takes writes again. The roles are kept in the cluster config, or in role files that override the scripts. Run it again to finish an interrupted one.`
  static override examples = [
    {description: 'Switch over', command: 'ctl promote db2'},
    {description: 'See what going on without a dead writer would lose', command: 'ctl promote db2 --force --dry-run'},
    {description: 'Promote a member on another host', command: 'ctl promote admin@db3.example.com:3301'},
  ]
  static override enableJsonFlag = true
  static override args = {target: Args.string({description: 'the member: an instance or an address', required: true})}
  static override flags = {
    ...configFlag,
    ...operationFlags,
    force: Flags.boolean({summary: 'Go on if the old writer does not answer, and kill it if it hangs on this host'}),
  }

  async run() {
    const {args, flags} = await this.parse(Promote)
    return withSetLock(await findReplicaSet(args.target, flags), async (set) => {
      const report = await runOperation(this, await planPromotion(set, set.named, flags.force), flags)
      if (report.result !== undefined) forgetLender(set)
      return report
    })
  }
}

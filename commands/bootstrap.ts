import {Args, Flags} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag} from '../src/cli/flags/config.js'
import {operationFlags} from '../src/cli/flags/operation.js'
import {runOperation} from '../src/cli/operation.js'
import {planBootstrap} from '../src/cluster/vshard/bootstrap.js'
import {expandTarget, resolveTarget} from '../src/console/target.js'

export default class Bootstrap extends BaseCommand {
  static override summary = 'Create the buckets of a vshard cluster'
  static override description = `Works through a running router, and succeeds only once each bucket is on exactly one shard. On a cluster that is set up already, it just counts them.`
  static override examples = [{description: 'Set a new cluster up', command: 'ctl start shop && ctl bootstrap shop'}]
  static override enableJsonFlag = true
  static override args = {target: Args.string({required: true, description: 'application, router, or its address'})}
  static override flags = {
    ...configFlag,
    ...operationFlags,
    force: Flags.boolean({summary: 'Create the buckets that an interrupted bootstrap left missing'}),
  }

  async run() {
    const {args, flags} = await this.parse(Bootstrap)
    const targets = await Promise.all(
      (await expandTarget(args.target, flags)).map((name) => resolveTarget(name, flags)),
    )
    return runOperation(this, await planBootstrap(targets, {...flags, timeoutMs: flags.timeout * 1000}), flags)
  }
}

import {Args, Flags} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag} from '../src/cli/flags/config.js'
import {passwordFlags} from '../src/cli/flags/password.js'
import {secondsFlag} from '../src/cli/flags/seconds.js'
import {allFlag, forEachInstance, raiseExitCode, selectNames} from '../src/cli/instances/each-instance.js'
import {formatStatusLine, formatStatusTable} from '../src/cli/instances/status-view.js'
import {loadConfig} from '../src/config/config.js'
import {CtlError, ExitCode, UsageError} from '../src/errors/ctl-error.js'
import {DEFAULT_STATUS_TIMEOUT_MS, describeAlert, readStatus, STATE_EXIT_CODES} from '../src/instance/status/status.js'
import {note, warn} from '../src/terminal/output.js'

export default class Status extends BaseCommand {
  static override summary = 'Show whether instances run, and how their replication is doing'
  static override description = `The state is running or loading (exit code 0), stopped (1), or dead or not answering (2). With no name it lists every instance. Of several, the highest exit code stands.

With --replication it draws the replica sets of local instances and remote URIs. It exits 1 if a link is broken, a member has diverged or lags by more than --max-lag, or a set has no writer or several.`
  static override examples = [
    {description: 'List every instance', command: 'ctl status'},
    {description: 'Start an instance unless it is up', command: 'ctl status orders || ctl start orders'},
    {
      description: 'Check a replica set for a monitor',
      command: 'ctl status --replication --max-lag 5 orders monitor@db2:3301',
    },
  ]
  static override enableJsonFlag = true
  static override strict = false
  static override args = {name: Args.string({description: 'instances; with --replication, also URIs'})}
  static override flags = {
    ...configFlag,
    ...allFlag,
    timeout: secondsFlag({default: DEFAULT_STATUS_TIMEOUT_MS / 1000, summary: 'How long a server may take to answer'}),
    replication: Flags.boolean({summary: 'Show roles and replication links'}),
    'max-lag': secondsFlag({dependsOn: ['replication'], summary: 'Exit 1 if rows take longer to reach a member'}),
    'multi-master': Flags.boolean({dependsOn: ['replication'], summary: 'Several writers in one set are meant'}),
    ...passwordFlags,
  }

  async run() {
    const {argv, flags} = await this.parse(Status)
    const timeoutMs = Math.max(1, flags.timeout * 1000)
    const isListing = flags.all || argv.length === 0

    if (flags.replication) {
      const {checkReplication} = await import('../src/cli/instances/replication-status.js')
      const targets = isListing ? await selectNames(await loadConfig(flags.config), argv, true) : argv.map(String)
      const expected = {maxLagSeconds: flags['max-lag'], isMultiMaster: flags['multi-master']}
      return checkReplication(targets, {...flags, ...expected, timeoutMs}, (text) => this.log(text))
    }

    const config = await loadConfig(flags.config)
    const names = await selectNames(config, argv, isListing)
    if (config.passedOver !== undefined) note(`using ${config.path}, and not ${config.passedOver}; --config chooses`)
    else if (config.kind === 'tt' && isListing) note(`using ${config.path}`)
    const instances = await forEachInstance(config, names, (instance) => {
      if (instance.problem) warn(`${instance.name} cannot start: ${instance.problem.message}`)
      return readStatus(instance, timeoutMs)
    })
    if (instances.some((outcome) => 'error' in outcome)) raiseExitCode(ExitCode.usage)
    const statuses = instances.filter((outcome) => 'state' in outcome)
    if (statuses.length > 0) {
      this.log(isListing ? formatStatusTable(statuses) : statuses.map(formatStatusLine).join('\n'))
    }
    for (const {name, state, alerts = [], sharding, suggestions = []} of statuses) {
      for (const alert of alerts) warn(`${name}: ${describeAlert(alert)}`)
      for (const alert of sharding?.alerts ?? []) warn(`${name}: vshard reports ${alert}`)
      raiseExitCode(STATE_EXIT_CODES[state])
      for (const suggestion of suggestions) note(`  try: ${suggestion}`)
    }
    return {instances, config: config.path, passedOver: config.passedOver}
  }

  /** Exit code 1 says that an instance is stopped, which a failure to find out must not claim. */
  protected override async catch(error: Error): Promise<void> {
    await super.catch(error instanceof CtlError ? new UsageError(error.message, error.suggestions) : error)
  }
}

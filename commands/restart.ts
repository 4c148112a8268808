import {Flags} from '@oclif/core'
import {engineFlag} from '../src/cli/flags/config.js'
import {DEFAULT_STEP_TIMEOUT_SECONDS, operationFlags} from '../src/cli/flags/operation.js'
import {secondsFlag} from '../src/cli/flags/seconds.js'
import {namesArg, selectNames, startNotes, yesFlag} from '../src/cli/instances/each-instance.js'
import {InstancesCommand} from '../src/cli/instances/instances-command.js'
import {loadConfig} from '../src/config/config.js'
import {resolveInstances, type Instance} from '../src/config/instance.js'
import {DEFAULT_STOP_TIMEOUT_SECONDS} from '../src/instance/process/stop.js'
import {restartInstance} from '../src/instance/start/restart.js'

export default class Restart extends InstancesCommand {
  static override summary = 'Check instances, stop them and start them again'
  static override description = `It first does what \`ctl check\` does, and leaves the server running if that finds an error. A stopped instance is simply started. The script sees TARANTOOL_RESTARTED=true. With --rolling, each member catches up before the next one stops, the writer hands its role over and back as in \`ctl promote\`, and the first failure ends the run.`
  static override examples = [
    {description: 'Restart after editing the script', command: 'ctl restart orders'},
    {description: 'Move an instance to real Tarantool', command: 'ctl restart orders --engine tarantool'},
    {description: 'Restart a replica set while it serves', command: 'ctl restart --rolling db1 db2 db3'},
  ]
  static override strict = false
  static override args = namesArg
  static override flags = {
    ...engineFlag,
    ...yesFlag,
    timeout: secondsFlag({summary: 'How long to wait for the stop, and again for the start'}),
    rolling: Flags.boolean({summary: 'One member at a time, replicas first, while another takes the writes'}),
    'dry-run': {...operationFlags['dry-run'], dependsOn: ['rolling']},
    username: {...operationFlags.username, dependsOn: ['rolling']},
    password: {...operationFlags.password, dependsOn: ['rolling']},
    'password-file': {...operationFlags['password-file'], dependsOn: ['rolling']},
    force: Flags.boolean({summary: 'Send SIGKILL if the server does not stop in time'}),
  }

  async run() {
    const selection = await this.parse(Restart)
    const {engine, timeout, force} = selection.flags
    const stop = {timeoutMs: (timeout ?? DEFAULT_STOP_TIMEOUT_SECONDS) * 1000, force}
    const start = {engine, timeoutMs: timeout === undefined ? undefined : timeout * 1000}
    const restart = (instance: Instance) => restartInstance(instance, stop, {...start, ...startNotes(instance.name)})
    const {argv, flags} = selection
    if (!flags.rolling) return this.forEach(selection, restart)

    const [{withRollingPlan}, {runOperation}] = await Promise.all([
      import('../src/cluster/rolling.js'),
      import('../src/cli/operation.js'),
    ])
    const config = await loadConfig(flags.config)
    const instances = (await selectNames(config, argv, flags.all, flags.yes)).flatMap((name) =>
      resolveInstances(config, name),
    )
    return withRollingPlan(instances, {...flags, engine, restart}, (plan) =>
      runOperation(this, plan, {...flags, timeout: timeout ?? DEFAULT_STEP_TIMEOUT_SECONDS}),
    )
  }
}

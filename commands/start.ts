import {Flags} from '@oclif/core'
import {engineFlag} from '../src/cli/flags/config.js'
import {secondsFlag} from '../src/cli/flags/seconds.js'
import {namesArg, selectNames, startNotes} from '../src/cli/instances/each-instance.js'
import {InstancesCommand} from '../src/cli/instances/instances-command.js'
import {loadConfig} from '../src/config/config.js'
import {findInstances} from '../src/config/instance.js'
import {UsageError} from '../src/errors/ctl-error.js'
import {StartGroup} from '../src/instance/start/together.js'
import {note} from '../src/terminal/output.js'

export default class Start extends InstancesCommand {
  static override summary = 'Start instances, and wait until they serve'
  static override description = `Returns once the script has ended, or has called box.cfg and gone idle. If the start fails, it shows the cause and the end of the log, exits 1 and leaves no process. Starting a running instance succeeds.

A recovery is never cut short. Without --timeout, ctl waits 15 seconds for the call to box.cfg, without limit for box.cfg itself, and 60 seconds for the rest of the script. When the time is up it exits 1 and leaves the server running.`
  static override examples = [
    {description: 'Start one instance', command: 'ctl start orders'},
    {description: 'Start all at once, as a replica set needs', command: 'ctl start --all'},
    {description: 'As the main process of a container', command: 'ctl start --foreground orders'},
  ]
  static override strict = false
  static override args = namesArg
  static override flags = {
    ...engineFlag,
    timeout: secondsFlag({summary: 'Stop waiting after this long, and leave the server running'}),
    foreground: Flags.boolean({
      char: 'i',
      exclusive: ['all', 'timeout', 'json'],
      summary: 'Stay until the server ends: show its log, forward signals, and report to NOTIFY_SOCKET',
    }),
    quiet: Flags.boolean({char: 'q', dependsOn: ['foreground'], summary: 'In the foreground, do not show the log'}),
  }

  async run() {
    const selection = await this.parse(Start)
    const {engine, timeout, foreground, quiet} = selection.flags
    const config = await loadConfig(selection.flags.config)
    if (foreground) {
      const names = await selectNames(config, selection.argv, false)
      if (names.length > 1 || names.some((name) => findInstances(config, name).length > 1)) {
        throw new UsageError('--foreground runs one instance', ['name only one'])
      }
      const {runInForeground} = await import('../src/cli/instances/foreground.js')
      return this.forEach({...selection, config}, (instance) => runInForeground(instance, {engine}, !quiet))
    }
    const timeoutMs = timeout === undefined ? undefined : timeout * 1000
    const group = new StartGroup()
    if (config.startNote !== undefined) note(config.startNote)
    return this.forEach({...selection, config}, (instance) =>
      group.start(instance, {engine, timeoutMs, ...startNotes(instance.name)}),
    )
  }
}

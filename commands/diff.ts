import {Args, Flags} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag, engineFlag} from '../src/cli/flags/config.js'
import {filterFlags, parseFilterFlags} from '../src/cli/flags/filter.js'
import {passwordFlags} from '../src/cli/flags/password.js'
import {parsePointFlags, pointFlags} from '../src/cli/flags/point.js'
import {explainFailure, reportFailure} from '../src/cli/report-failure.js'
import {CtlError, ExitCode} from '../src/errors/ctl-error.js'
import {diff} from '../src/inspect/diff/diff.js'
import {DiffView} from '../src/inspect/diff/view.js'
import {StdoutSink} from '../src/print/stdout-sink.js'
import {quoteName} from '../src/print/text/quoting.js'
import {note, warn} from '../src/terminal/output.js'
import {unlessUnreadable} from '../src/xlog/errors.js'

export default class Diff extends BaseCommand {
  static override summary = 'Compare the schema and the tuples of two sources or servers'
  static override description = `Tuples are compared by their bytes. A running instance or an address is read live, a little at a time; anything else is loaded into a private engine. \`--to\`, \`--until\` and \`--logs\` apply to OLD.

Exits 0 if the two are equal, 1 if they differ, and 2 or more if they could not be compared.`
  static override examples = [
    {description: 'See what has changed since 14:02', command: 'ctl diff shop shop --until 14:02 --space carts'},
    {description: 'Check a replica against its master', command: 'ctl diff ops@db1:3301 ops@db2:3301 --summary'},
    {description: 'Check a restore', command: 'ctl diff shop.tar.gz shop'},
  ]
  static override enableJsonFlag = true
  static override args = {
    old: Args.string({required: true, description: 'instance, address, data folder or backup'}),
    new: Args.string({required: true, description: 'the same, for the other side'}),
  }
  static override flags = {
    space: filterFlags.space,
    summary: Flags.boolean({summary: 'Count the tuples that differ in each space, instead of printing them'}),
    ...pointFlags,
    ...engineFlag,
    ...passwordFlags,
    ...configFlag,
  }

  private view: DiffView | undefined

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Diff)
    const both = {...flags, spaces: parseFilterFlags({space: flags.space}).spaces}
    const older = {...both, path: args.old, point: parsePointFlags(flags)}
    const newer = {...both, path: args.new, point: {}, logs: undefined}
    this.view = new DiffView({json: this.jsonEnabled(), summary: flags.summary}, new StdoutSink())
    // A closed pipe ends the process at a write, and before the verdict only differences are written.
    this.setExitCode(ExitCode.failed)
    const report = await diff(older, newer, this.view)
    if (report.equal) this.setExitCode(ExitCode.ok)
    this.view.finish(report)
    if (report.skipped.length > 0) {
      note(`left out the tuples of local or temporary spaces: ${report.skipped.map(quoteName).join(', ')}`)
    }
    for (const name of report.written) warn(`${name} took writes while it was read, so this is of no one moment`)
  }

  /** Exit code 1 says that the sides differ, so no failure may have it. */
  protected override catch(error: Error): Promise<void> {
    const {message, suggestions, exitCode} = explainFailure(error, this.id)
    const failure = new CtlError(message, suggestions, exitCode > ExitCode.failed ? exitCode : ExitCode.usage)
    this.setExitCode(reportFailure(failure, {json: this.jsonEnabled() && !this.view?.isInsideJson}))
    // The failure may be that of the output itself.
    unlessUnreadable(() => this.view?.abandon(failure))
    return Promise.resolve()
  }
}

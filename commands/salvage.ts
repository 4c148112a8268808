import {Args, Flags} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag} from '../src/cli/flags/config.js'
import {ExitCode} from '../src/errors/ctl-error.js'
import {salvageLogs, type SalvageReport} from '../src/inspect/salvage/salvage.js'
import {renderSalvageReport} from '../src/inspect/salvage/view.js'

export default class Salvage extends BaseCommand {
  static override summary = 'Copy what is intact out of damaged log files'
  static override description = `Writes clean copies that hold every intact, whole transaction, lists the LSN ranges that are lost, and says whether a server needs \`force_recovery\` to start on the result. The source is never changed.

Exits 0 if no row is lost, and 4 if the copies were written but lack some.`
  static override examples = [
    'ctl salvage /var/lib/tarantool/my_app --out /var/lib/tarantool/my_app.salvaged',
    'ctl salvage 00000000000000000042.xlog --out clean --json',
  ]
  static override enableJsonFlag = true
  static override args = {
    path: Args.string({description: 'an instance, a log file, a snapshot or a data folder', required: true}),
  }
  static override flags = {
    out: Flags.string({helpValue: 'DIR', required: true, summary: 'a new or empty folder for the copies'}),
    ...configFlag,
  }

  async run(): Promise<SalvageReport> {
    const {args, flags} = await this.parse(Salvage)
    const report = await salvageLogs(args.path, flags.out, flags.config)
    if (!report.isComplete) this.setExitCode(ExitCode.damagedLog)
    if (!this.jsonEnabled()) process.stdout.write(renderSalvageReport(report))
    return report
  }
}

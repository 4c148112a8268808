import {Args, Flags} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag} from '../src/cli/flags/config.js'
import {exitCodeOf, verifyLogs, type VerifyReport} from '../src/inspect/verify/verify.js'
import {adviceFor, renderVerifyReport} from '../src/inspect/verify/view.js'
import {note} from '../src/terminal/output.js'

export default class Verify extends BaseCommand {
  static override summary = 'Check log files, data folders and backups for damage'
  static override description = `Reads every row and checks every checksum. In a folder it also looks for missing logs and for files of another instance, and says whether a server can recover from the newest snapshot and the logs after it.

Exits 0 if all is sound, 4 on damage or missing rows, and 1 if a file could not be read.`
  static override examples = [
    'ctl verify /var/lib/tarantool/my_app',
    'ctl verify my_app.tar.gz',
    'ctl verify -r /var/lib/tarantool --json',
  ]
  static override enableJsonFlag = true
  static override strict = false
  static override args = {
    path: Args.string({
      description: 'an instance, a log file (gzipped or not), a folder, a backup, or - for standard input',
      required: true,
    }),
  }
  static override flags = {
    recursive: Flags.boolean({char: 'r', summary: 'check the folders inside a folder too'}),
    ...configFlag,
  }

  async run(): Promise<VerifyReport> {
    const {argv, flags} = await this.parse(Verify)
    const report = await verifyLogs(argv as string[], {recursive: flags.recursive, config: flags.config})
    this.setExitCode(exitCodeOf(report))
    if (this.jsonEnabled()) return report
    process.stdout.write(renderVerifyReport(report))
    for (const advice of adviceFor(report)) note(`try: ${advice}`)
    return report
  }
}

import {Args, Flags} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag, engineFlag} from '../src/cli/flags/config.js'
import {exitCodeOf, verifyLogs, type VerifyReport} from '../src/inspect/verify/verify.js'
import {adviceFor, renderVerifyReport} from '../src/inspect/verify/view.js'
import {note} from '../src/terminal/output.js'

export default class Verify extends BaseCommand {
  static override summary = 'Check log files, data folders and backups for damage'
  static override description = `Reads every row and checks every checksum. In a folder it also looks for missing logs and for files of another instance, and says whether a server can recover from the newest snapshot and the logs after it.

Exits 0 if all is sound, 4 on damage or missing rows, and 1 if a file could not be read, or the engine of \`--restore\` did not load it.`
  static override examples = [
    'ctl verify /var/lib/tarantool/my_app',
    'ctl verify my_app.tar.gz',
    'ctl verify s3://backups/db/my_app --restore',
    'ctl verify -r /var/lib/tarantool --json',
  ]
  static override enableJsonFlag = true
  static override strict = false
  static override args = {
    path: Args.string({
      description:
        'an instance, a log file (gzipped or not), a folder, a backup, a repository, or - for standard input',
      required: true,
    }),
  }
  static override flags = {
    recursive: Flags.boolean({char: 'r', summary: 'check the folders inside a folder too'}),
    restore: Flags.boolean({summary: 'prove it, by loading a copy into a private engine'}),
    ...engineFlag,
    ...configFlag,
  }

  async run(): Promise<VerifyReport> {
    const {argv, flags} = await this.parse(Verify)
    const {recursive, config, restore, engine} = flags
    const report = await verifyLogs(argv as string[], {recursive, config, restore, engine})
    this.setExitCode(exitCodeOf(report))
    if (this.jsonEnabled()) return report
    process.stdout.write(renderVerifyReport(report))
    for (const advice of adviceFor(report)) note(`try: ${advice}`)
    return report
  }
}

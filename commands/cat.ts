import {Args, Flags} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag} from '../src/cli/flags/config.js'
import {filterFlags, parseFilterFlags} from '../src/cli/flags/filter.js'
import {formatFlags, parseFormatFlags} from '../src/cli/flags/format.js'
import {UsageError} from '../src/errors/ctl-error.js'
import {catLogs} from '../src/inspect/cat/cat.js'
import {StdoutSink} from '../src/print/stdout-sink.js'

export default class Cat extends BaseCommand {
  static override summary = 'Print the rows of log files and snapshots'
  static override description = `Reads the files of Tarantool 1.5 to 3.x, with no server. A folder means its .xlog files in order. Ranges include both ends, and the list filters may be repeated.

Every checksum is checked. At damage, cat names the file and the offset, and exits 4.`
  static override examples = [
    'ctl cat 00000000000000000000.xlog --from 22 --to 26',
    'ctl cat my_app --space orders --key 42 --format table',
    'ctl cat my_app --since 14:00 --summary',
    'ctl cat /var/lib/tarantool/my_app --follow --format json',
  ]
  static override strict = false
  static override args = {
    path: Args.string({
      description: 'an instance, a log file (gzipped or not), a folder, a backup, or - for standard input',
      required: true,
    }),
  }
  static override flags = {
    ...filterFlags,
    ...formatFlags,
    recursive: Flags.boolean({char: 'r', summary: 'read the folders inside a folder too'}),
    follow: Flags.boolean({char: 'f', summary: 'keep printing rows as they are written', exclusive: ['summary']}),
    'skip-damaged': Flags.boolean({summary: 'go on from the next good block after damage; still exit 4'}),
    summary: Flags.boolean({summary: 'count rows and bytes by space and operation, instead of printing them'}),
    changes: Flags.boolean({
      summary: 'show the tuple before and after each row; this loads the data into a private engine',
      exclusive: ['summary', 'follow', 'recursive', 'skip-damaged', 'untagged'],
    }),
    ...configFlag,
  }

  async run(): Promise<void> {
    const {argv, flags} = await this.parse(Cat)
    const {recursive, follow, summary, 'skip-damaged': skipDamaged} = flags
    const [filter, format] = [parseFilterFlags(flags), parseFormatFlags(flags)]
    if ((summary || flags.changes) && !['tarantool', 'table', 'json'].includes(format.format)) {
      throw new UsageError(`--${summary ? 'summary' : 'changes'} has no ${format.format} format`, [
        'leave --format out, or use --json',
      ])
    }
    if (flags.changes) {
      const {catChanges} = await import('../src/inspect/cat/changes.js')
      return catChanges(
        argv as string[],
        {filter, asJson: format.format === 'json', config: flags.config},
        new StdoutSink(),
      )
    }
    const options = {filter, format, recursive, follow, summary, skipDamaged, config: flags.config}
    this.setExitCode(await catLogs(argv as string[], options, new StdoutSink()))
  }
}

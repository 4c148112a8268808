import {Args} from '@oclif/core'
import {listRanges, type Range} from '../src/backup/repository/ranges.js'
import {BaseCommand} from '../src/cli/base-command.js'
import {formatColumns} from '../src/cli/columns.js'
import {ExitCode} from '../src/errors/ctl-error.js'
import {describeVclock} from '../src/history/point/describe.js'
import {vclockAt} from '../src/history/repository/record.js'
import {groupDigits} from '../src/print/text/counts.js'
import {warn} from '../src/terminal/output.js'

const HEADINGS = ['INSTANCE', 'LINEAGE', 'FROM', '', 'TO', '', 'BACKUPS', 'BYTES']

function rowOf({instance, lineage, from, to, backups, sizeBytes}: Range): string[] {
  const ends = [from, to].flatMap(({vclock, time}) => [describeVclock(vclockAt({vclock, time: 0})), time ?? '-'])
  return [instance, String(lineage), ...ends, String(backups), groupDigits(sizeBytes)]
}

export default class Backups extends BaseCommand {
  static override summary = 'List the ranges of points that a repository can restore'
  static override description = `Each line is a range in which every point can be restored. A restore to an earlier point begins a new lineage.

It reads no data: \`ctl verify REPO\` does. It exits 4 if a part of the repository is missing.`
  static override examples = ['ctl backups /backups', 'ctl backups s3://backups/db/orders --json']
  static override enableJsonFlag = true
  static override args = {
    repo: Args.string({required: true, description: 'a folder or s3://BUCKET/PREFIX, with /INSTANCE for one alone'}),
  }

  async run(): Promise<Range[]> {
    const {args} = await this.parse(Backups)
    const {ranges, damage} = await listRanges(args.repo)
    this.log(ranges.length > 0 ? formatColumns([HEADINGS, ...ranges.map(rowOf)]) : 'there is no backup to restore')
    for (const {message} of damage) warn(`${message}, so its chain is not listed`)
    if (damage.length > 0) this.setExitCode(ExitCode.damagedLog)
    return ranges
  }
}

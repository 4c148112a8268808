import {Args, Flags} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag} from '../src/cli/flags/config.js'
import {filterFlags, parseFilterFlags} from '../src/cli/flags/filter.js'
import {passwordFlags} from '../src/cli/flags/password.js'
import {reportFailure} from '../src/cli/report-failure.js'
import {resolveTarget} from '../src/console/target.js'
import {CONFLICT_POLICIES} from '../src/replay/target/sink.js'
import {parseRanges} from '../src/replay/undo/ranges.js'
import {formatUndoReport} from '../src/replay/undo/report.js'
import {undo} from '../src/replay/undo/undo.js'
import {escapeControls} from '../src/terminal/output.js'
import {withProgress} from '../src/terminal/progress.js'

export default class Undo extends BaseCommand {
  static override summary = 'Put tuples back as they were before some rows'
  static override description = `Every tuple that the chosen rows touched gets back the bytes that it had before them, and all else stays. It needs a bound: --from, --to, --since or --until. A truncate or a drop counts as a delete of each tuple, and a dropped space is made again. Other changes of the schema stay, and sequences are not wound back.

A tuple that another row wrote since is a conflict, even if that left the same bytes, and so is a clash in a unique index. \`--on-conflict replace\` writes over the first, and deletes the tuple that is in the way of the second.

Up to 10,000 tuples are checked and written in one transaction; memtx, vinyl and local spaces each get their own. If it is stopped, the same command goes on. Defaults and triggers do not act on the tuples, except for the Lua triggers of vinyl spaces; constraints and foreign keys hold.`
  static override examples = [
    {description: 'See what it would do', command: 'ctl undo shop --space carts --since 14:03 --until 14:04 --dry-run'},
    {description: 'Undo some rows', command: 'ctl undo shop --space carts --from 1200 --to 1450'},
    {
      description: 'Start from a backup',
      command: "ctl undo shop shop.tar.gz shop --type delete --since '2026-03-01 14:03'",
    },
  ]
  static override enableJsonFlag = true
  static override args = {
    target: Args.string({required: true, description: 'instance name or URI to change'}),
    source: Args.string({
      multiple: true,
      description: "instance, folder or backup with the rows; by default the target's own files",
    }),
  }
  static override flags = {
    ...filterFlags,
    'show-system': {...filterFlags['show-system'], hidden: true},
    lsns: Flags.string({helpValue: 'RANGES', summary: 'take only these rows, as REPLICA:FIRST-LAST,...'}),
    'on-conflict': Flags.option({
      options: CONFLICT_POLICIES,
      default: 'stop' as const,
      summary: 'What to do with a tuple in conflict',
    })(),
    'dry-run': Flags.boolean({summary: 'Report what would be put back, and the conflicts'}),
    ...passwordFlags,
    ...configFlag,
  }

  async run() {
    const {args, flags} = await this.parse(Undo)
    const {config, lsns, 'on-conflict': onConflict, 'dry-run': dryRun, 'password-file': passwordFile} = flags
    const choice = {...parseFilterFlags(flags), ranges: lsns === undefined ? undefined : parseRanges(lsns)}
    const target = await resolveTarget(args.target, flags)
    const options = {sources: args.source ?? [], config, choice, onConflict, dryRun, passwordFile, argv: this.argv}
    const {report, failure} = await withProgress((progress) => undo(target, {...options, progress}))
    this.log(escapeControls(formatUndoReport(report)))
    if (!failure) return report
    const {message, suggestions, exitCode} = failure
    this.setExitCode(reportFailure(failure, {json: false}))
    return {...report, error: {message, suggestions, exitCode}}
  }
}

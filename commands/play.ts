import {Args, Flags} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag} from '../src/cli/flags/config.js'
import {filterFlags, parseFilterFlags} from '../src/cli/flags/filter.js'
import {passwordFlags} from '../src/cli/flags/password.js'
import {reportFailure} from '../src/cli/report-failure.js'
import {resolveTarget} from '../src/console/target.js'
import {UsageError} from '../src/errors/ctl-error.js'
import {formatPlayReport} from '../src/replay/play-report.js'
import {play} from '../src/replay/play.js'
import {parseMappings} from '../src/replay/routes.js'
import {CONFLICT_POLICIES} from '../src/replay/target/sink.js'
import {escapeControls, warn} from '../src/terminal/output.js'
import {withProgress} from '../src/terminal/progress.js'

export default class Play extends BaseCommand {
  static override summary = 'Apply snapshots and logs to a running server'
  static override description = `Leaves the target's tuples byte for byte equal to the source's. A folder or a backup means its newest usable snapshot and the logs after it. The files are verified before anything is sent.

A transaction applies whole or not at all. On an error or Ctrl-C, play stops with nothing applied past that point, and prints the command that resumes there. With \`--show-system\` it plays the schema, users and grants too, so that an empty instance becomes a copy.`
  static override examples = [
    {description: 'Copy an instance into an empty one', command: 'ctl play copy data/orders --show-system'},
    {
      description: 'Bring back the tuples that a space held at 14:02',
      command: "ctl play orders data/orders --space carts --until '2026-03-01 14:02' --map-space carts=old_carts",
    },
    {description: 'See what a log would do', command: 'ctl play ops@db2:3301 00000000000000000042.xlog --dry-run'},
  ]
  static override enableJsonFlag = true
  static override args = {
    target: Args.string({required: true, description: 'instance name or URI to apply the rows to'}),
    path: Args.string({
      required: true,
      multiple: true,
      description: 'instance, snapshot, log, folder or backup; - is standard input',
    }),
  }
  static override flags = {
    ...filterFlags,
    'on-conflict': Flags.option({
      options: CONFLICT_POLICIES,
      default: 'stop' as const,
      summary: 'What to do with a row that meets a duplicate key',
    })(),
    'map-space': Flags.string({
      multiple: true,
      multipleNonGreedy: true,
      helpValue: 'OLD=NEW',
      summary: "Send a space's rows to another space; ids or names",
    }),
    'dry-run': Flags.boolean({summary: 'Report what would be applied, and which spaces are missing'}),
    resume: Flags.string({
      helpValue: 'POSITION',
      summary: 'Go on from where a stopped play said; "auto" asks the target how far a killed play got',
    }),
    ...passwordFlags,
    ...configFlag,
  }

  async run() {
    const {args, flags} = await this.parse(Play)
    const {resume, 'on-conflict': onConflict, 'dry-run': dryRun} = flags
    const filter = parseFilterFlags(flags)
    const mappings = parseMappings(flags['map-space'] ?? [])
    if (resume === 'auto' && (dryRun || filter.limit !== undefined)) {
      throw new UsageError('--resume auto goes with neither --dry-run nor --limit', ['leave one of them out'])
    }
    const target = await resolveTarget(args.target, flags)
    const options = {
      paths: args.path,
      config: flags.config,
      filter,
      mappings,
      onConflict,
      dryRun,
      resume,
      argv: this.argv,
    }
    const {report, failure} = await withProgress((progress) => play(target, {...options, progress}))
    this.log(escapeControls(formatPlayReport(report, onConflict).join('\n')))
    if (!failure && report.rows === 0 && resume !== 'auto') {
      warn('no row was chosen: `ctl cat --summary` shows the spaces, LSNs and times that the files hold')
    }
    if (!failure) return report
    const {message, suggestions, exitCode} = failure
    this.setExitCode(reportFailure(failure, {json: false}))
    return {...report, error: {message, suggestions, exitCode}}
  }
}

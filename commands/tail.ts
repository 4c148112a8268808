import {Args, Flags} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag} from '../src/cli/flags/config.js'
import {filterFlags, parseFilterFlags} from '../src/cli/flags/filter.js'
import {formatFlags, parseFormatFlags} from '../src/cli/flags/format.js'
import {passwordFlags} from '../src/cli/flags/password.js'
import {resolveTarget} from '../src/console/target.js'
import {follow} from '../src/replay/tail/follow.js'
import {masterUri} from '../src/replay/tail/master-uri.js'
import {PrintingFollower} from '../src/replay/tail/printing.js'
import {RecordingFollower} from '../src/replay/tail/recording.js'
import {withInterruption} from '../src/terminal/interruption.js'

/** A folder must hold every row, so of these flags only the upper bounds go with `--out`. */
const PRINTING_ONLY = Object.keys({...filterFlags, ...formatFlags}).filter((name) => name !== 'to' && name !== 'until')

export default class Tail extends BaseCommand {
  static override summary = "Stream a server's changes as they commit, to stdout or a folder"
  static override description = `Connects as a replica, without becoming a member of the replica set; the user needs the role \`replication\`. It prints from the present on, or from \`--from\` or \`--since\`, with the filters and formats of \`ctl cat\`.

With \`--out\` it writes a snapshot and logs instead, as a continuous backup, and resumes where the folder ends. It reconnects by itself, and exits 4 if the server no longer has the rows that it needs.`
  static override examples = [
    {description: 'Watch one space', command: 'ctl tail orders --space carts --format table'},
    {description: 'Keep a backup on another machine', command: 'ctl tail backup@db1:3301 --out /srv/backup/db1'},
  ]
  static override args = {target: Args.string({required: true, description: 'instance name or URI to follow'})}
  static override flags = {
    out: Flags.string({helpValue: 'DIR', exclusive: PRINTING_ONLY, summary: 'Write log files to this folder instead'}),
    ...filterFlags,
    ...formatFlags,
    ...passwordFlags,
    ...configFlag,
  }

  async run() {
    const {args, flags} = await this.parse(Tail)
    const [filter, format] = [parseFilterFlags(flags), parseFormatFlags(flags)]
    const uri = await masterUri(await resolveTarget(args.target, flags))
    const follower =
      flags.out === undefined ? await PrintingFollower.create(filter, format) : new RecordingFollower(flags.out)
    try {
      if (filter.limit !== 0) await withInterruption((signal) => follow(uri, follower, filter, signal))
      if (follower instanceof PrintingFollower) follower.requireKnownSpaces()
    } finally {
      follower.close()
    }
  }
}

import {Args, Flags} from '@oclif/core'
import {compact} from '../src/backup/compact.js'
import {formatCompact} from '../src/backup/report-text.js'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag, engineFlag} from '../src/cli/flags/config.js'
import {parsePointFlags, pointFlags} from '../src/cli/flags/point.js'
import {withProgress} from '../src/terminal/progress.js'

export default class Compact extends BaseCommand {
  static override summary = 'Fold a snapshot and its logs into one new snapshot'
  static override description = `Needs no running server, and changes nothing in the source. A private engine process loads a copy of the data, so the data must fit in memory. Vinyl spaces need real Tarantool, and their files are written beside the snapshot. What the engine cannot hold is refused, never left out.`
  static override examples = [
    {description: 'Compact a data folder', command: 'ctl compact data/orders --out compacted'},
    {description: 'Make a snapshot of an earlier moment', command: 'ctl compact orders.tar.gz --out before --to 41200'},
  ]
  static override enableJsonFlag = true
  static override args = {path: Args.string({required: true, description: 'instance, data folder or backup'})}
  static override flags = {
    out: Flags.string({required: true, helpValue: 'DIR', summary: 'Folder for the new snapshot; it must hold no data'}),
    ...pointFlags,
    ...engineFlag,
    ...configFlag,
  }

  async run() {
    const {args, flags} = await this.parse(Compact)
    const {out, logs, engine, config} = flags
    const request = {path: args.path, config, logs, point: parsePointFlags(flags), out, engine}
    const report = await withProgress((progress) => compact({...request, progress}))
    this.log(formatCompact(report))
    return report
  }
}

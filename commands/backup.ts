import {Args, Flags} from '@oclif/core'
import {backUp} from '../src/backup/backup.js'
import {formatBackup} from '../src/backup/report-text.js'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag} from '../src/cli/flags/config.js'
import {loadConfig} from '../src/config/config.js'
import {resolveInstance} from '../src/config/instance.js'
import {withProgress} from '../src/terminal/progress.js'

export default class Backup extends BaseCommand {
  static override summary = 'Copy a running or stopped instance into an archive'
  static override description = `The archive holds the last checkpoint (vinyl's files too), the logs after it, the script, and a manifest with checksums. Every file is verified on the way in, and the instance's writes are never held up. The archive is a plain .tar.gz that only its owner can read, and gets its name only when it is whole.`
  static override examples = [
    {description: 'Back up an instance', command: 'ctl backup orders --out orders.tar.gz'},
    {description: "Replace last night's backup", command: 'ctl backup orders --out nightly.tar.gz --force'},
  ]
  static override enableJsonFlag = true
  static override args = {name: Args.string({required: true, description: 'instance to back up'})}
  static override flags = {
    out: Flags.string({required: true, helpValue: 'FILE', summary: 'The archive to write, such as orders.tar.gz'}),
    force: Flags.boolean({summary: 'Replace FILE if it exists, once the new archive is whole'}),
    ...configFlag,
  }

  async run() {
    const {args, flags} = await this.parse(Backup)
    const instance = resolveInstance(await loadConfig(flags.config), args.name)
    const report = await withProgress((progress) => backUp(instance, {out: flags.out, force: flags.force, progress}))
    this.log(formatBackup(report))
    return report
  }
}

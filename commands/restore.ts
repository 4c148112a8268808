import {Args, Flags} from '@oclif/core'
import {isApplicationBackup} from '../src/backup/application/contents.js'
import {formatApplicationRestore} from '../src/backup/application/report-text.js'
import {restoreApplication} from '../src/backup/application/restore.js'
import {formatRestore} from '../src/backup/report-text.js'
import {restore} from '../src/backup/restore.js'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag} from '../src/cli/flags/config.js'
import {parsePointFlags, pointFlags} from '../src/cli/flags/point.js'
import {loadConfig} from '../src/config/config.js'
import {findInstance, instanceNamed, resolveAll} from '../src/config/instance.js'
import {UsageError} from '../src/errors/ctl-error.js'
import {withProgress} from '../src/terminal/progress.js'

export default class Restore extends BaseCommand {
  static override summary = 'Give a stopped instance the data of a backup, up to any point'
  static override description = `Plans first, verifies every file that it needs, and then puts the data in place all at once: an interrupted restore leaves the old data or the new. It refuses a running instance, a gap in the logs, and a point that the files cannot reach.

Existing data needs \`--force\`, which moves it aside and never deletes it. An instance that has no script gets the backup's.`
  static override examples = [
    {description: 'Restore all of a backup', command: 'ctl restore orders.tar.gz orders'},
    {
      description: "Go back to 14:02, with last night's backup and today's logs",
      command: "ctl restore orders.tar.gz orders --logs data/orders --until '2026-03-01 14:02' --force",
    },
    {description: 'See the plan only', command: 'ctl restore orders.tar.gz orders --to 41200 --dry-run'},
    {description: 'Restore all instances of an application', command: 'ctl restore shop-monday shop --force'},
  ]
  static override enableJsonFlag = true
  static override strict = false
  static override args = {
    file: Args.string({required: true, description: 'backup, repository or data folder to restore from'}),
    name: Args.string({required: true, description: 'instance to restore, which may be a new one; or an application'}),
  }
  static override flags = {
    ...pointFlags,
    force: Flags.boolean({summary: 'Move the data that the instance has aside'}),
    'dry-run': Flags.boolean({summary: 'Verify and print the plan, and change nothing'}),
    ...configFlag,
  }

  async run() {
    const {args, argv, flags} = await this.parse(Restore)
    const {logs, force, 'dry-run': dryRun} = flags
    const request = {path: args.file, config: flags.config, logs, point: parsePointFlags(flags), force, dryRun}
    const config = await loadConfig(flags.config)
    if (isApplicationBackup(args.file)) {
      const instances = resolveAll(config, argv.slice(1))
      const report = await withProgress((progress) => restoreApplication(instances, {...request, progress}))
      this.log(formatApplicationRestore(report))
      return report
    }
    if (argv.length > 2) throw new UsageError(`${args.file} is not the backup of an application`, ['name one instance'])
    const instance = findInstance(config, args.name) ?? instanceNamed(config, args.name)
    const report = await withProgress((progress) => restore(instance, {...request, progress}))
    this.log(formatRestore(report))
    return report
  }
}

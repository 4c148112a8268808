import {Args, Flags} from '@oclif/core'
import {backUpApplication} from '../src/backup/application/backup.js'
import {formatApplicationBackup} from '../src/backup/application/report-text.js'
import {backUp} from '../src/backup/backup.js'
import {formatBackup} from '../src/backup/report-text.js'
import type {StoredReport} from '../src/backup/repository/uploader.js'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag} from '../src/cli/flags/config.js'
import {secondsFlag} from '../src/cli/flags/seconds.js'
import {loadConfig} from '../src/config/config.js'
import {resolveAll} from '../src/config/instance.js'
import {withProgress} from '../src/terminal/progress.js'

export default class Backup extends BaseCommand {
  static override summary = 'Copy a running or stopped instance into an archive or a repository'
  static override description = `The archive holds the last checkpoint (vinyl's files too), the logs after it, the script, and a manifest with checksums. Every file is verified on the way in, and the instance's writes are never held up. The archive is a plain .tar.gz that only its owner can read, and gets its name only when it is whole.

An application, or several names, makes a folder of such archives. With vshard they are taken while no bucket moves, and must hold each bucket exactly once.

A repository, in a folder or in S3, holds many instances and gets only what it lacks. S3 takes its keys, region and endpoint from the AWS_* variables.`
  static override examples = [
    {description: 'Back up an instance', command: 'ctl backup orders --out orders.tar.gz'},
    {description: "Replace last night's backup", command: 'ctl backup orders --out nightly.tar.gz --force'},
    {description: 'Back up a sharded application', command: 'ctl backup shop --out shop-monday'},
    {description: 'Add to a repository, and keep a month', command: 'ctl backup orders --repo /backups --keep-days 30'},
    {description: 'Stay within seconds of the server', command: 'ctl backup orders --repo s3://backups/db --follow'},
  ]
  static override enableJsonFlag = true
  static override strict = false
  static override args = {name: Args.string({required: true, description: 'instance or application to back up'})}
  static override flags = {
    out: Flags.string({
      exactlyOne: ['out', 'repo'],
      helpValue: 'FILE',
      summary: 'The archive to write, such as orders.tar.gz',
    }),
    force: Flags.boolean({exclusive: ['repo'], summary: 'Replace FILE if it exists, once the new archive is whole'}),
    repo: Flags.string({helpValue: 'DIR|s3://BUCKET/PREFIX', summary: 'The repository to add to, which may be new'}),
    follow: Flags.boolean({dependsOn: ['repo'], summary: 'Go on storing rows as they are written'}),
    full: Flags.boolean({dependsOn: ['repo'], summary: 'Store the snapshot anew, and rely on nothing stored before'}),
    keep: Flags.integer({
      dependsOn: ['repo'],
      min: 1,
      helpValue: 'N',
      summary: 'Prune what the last N backups do not need',
    }),
    'keep-days': Flags.integer({
      dependsOn: ['repo'],
      min: 1,
      helpValue: 'N',
      summary: 'Prune what no point of the last N days needs',
    }),
    timeout: secondsFlag({default: 600, summary: 'How long to wait for buckets to stop moving'}),
    ...configFlag,
  }

  async run() {
    const {argv, flags} = await this.parse(Backup)
    const instances = resolveAll(await loadConfig(flags.config), argv)
    const {out = '', repo, follow, full, keep, 'keep-days': keepDays} = flags
    const timeoutMs = flags.timeout * 1000
    if (repo !== undefined) {
      const {backUpToRepository, formatStored} = await import('../src/backup/repository/run.js')
      const onReport = (report: StoredReport) => this.log(formatStored(report))
      const options = {repo, follow, full, keep, keepDays, timeoutMs, onReport}
      const {reports, exitCode} = await withProgress((progress) =>
        backUpToRepository(instances, {...options, progress}),
      )
      this.setExitCode(exitCode)
      return reports
    }
    if (instances.length > 1) {
      const options = {out, force: flags.force, timeoutMs}
      const report = await withProgress((progress) => backUpApplication(instances, {...options, progress}))
      this.log(formatApplicationBackup(report))
      return report
    }
    const instance = instances[0]!
    const report = await withProgress((progress) => backUp(instance, {out, force: flags.force, progress}))
    this.log(formatBackup(report))
    return report
  }
}

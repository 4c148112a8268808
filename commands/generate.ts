import {Args} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {configFlag} from '../src/cli/flags/config.js'
import {loadConfig} from '../src/config/config.js'
import {generateInitScript} from '../src/instance/setup/init-script.js'
import {generateLogrotateStanza} from '../src/instance/setup/logrotate-stanza.js'
import {generateSystemdUnit} from '../src/instance/setup/systemd-unit.js'
import {describeInstallation} from '../src/instance/setup/this-installation.js'

const GENERATORS = {'init.d': generateInitScript, systemd: generateSystemdUnit, logrotate: generateLogrotateStanza}

export default class Generate extends BaseCommand {
  static override summary = 'Print an init script, a systemd unit or a logrotate stanza'
  static override description = `The file holds the full paths of this Node, this ctl and this config, so it works in the bare environment of boot and cron. Generate it again after moving any of them.`
  static override examples = [
    {description: 'A template unit, for ctl@NAME', command: 'ctl generate systemd > /etc/systemd/system/ctl@.service'},
    {description: 'An LSB script for every instance', command: 'ctl generate init.d > /etc/init.d/ctl'},
    {description: 'Daily rotation of the logs', command: 'ctl generate logrotate > /etc/logrotate.d/ctl'},
  ]
  static override args = {
    kind: Args.string({description: 'the file to print', options: Object.keys(GENERATORS), required: true}),
  }
  static override flags = configFlag

  async run() {
    const {args, flags} = await this.parse(Generate)
    const generate = GENERATORS[args.kind as keyof typeof GENERATORS]
    process.stdout.write(await generate(describeInstallation(await loadConfig(flags.config))))
  }
}

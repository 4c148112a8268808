import {Args, Flags} from '@oclif/core'
import commands from 'ctl:commands'
import {BaseCommand} from '../src/cli/base-command.js'
import {completeWords} from '../src/cli/complete.js'
import bash from '../src/cli/shells/completion.bash'
import zsh from '../src/cli/shells/completion.zsh'

export default class Completion extends BaseCommand {
  static override summary = 'Print the tab-completion script for a shell'
  static override description =
    'The script completes commands, flags and instance names. It asks ctl each time, so it never goes out of date.'
  static override examples = [
    'source <(ctl completion bash)',
    'ctl completion bash > /etc/bash_completion.d/ctl',
    'ctl completion zsh > "${fpath[1]}/_ctl"',
  ]
  static override args = {shell: Args.string({description: 'your shell', options: ['bash', 'zsh'], required: true})}
  static override flags = {complete: Flags.boolean({hidden: true})}

  async run(): Promise<void> {
    const end = this.argv.includes('--') ? this.argv.indexOf('--') : this.argv.length
    const words = this.argv.slice(end + 1)
    const {args, flags} = await this.parse(Completion, this.argv.slice(0, end))
    if (!flags.complete) process.stdout.write(args.shell === 'bash' ? bash : zsh)
    else for (const candidate of await completeWords(commands, words)) process.stdout.write(`${candidate}\n`)
  }
}

import {Help, type Config} from '@oclif/core'
import {paint} from '../terminal/output.js'
import {argLabel, flagLabel, type Definition} from './definitions.js'
import {groupCommands, TAGLINE} from './overview.js'

const MAX_COLUMNS = 100

/** Lays out help with oclif's wrapping, except for the examples, which stay whole so that they can be copied. */
export class HelpPage {
  private readonly formatter: Help

  constructor(config: Config) {
    const maxWidth = process.stdout.isTTY ? Math.min(process.stdout.columns || 80, MAX_COLUMNS) : 80
    this.formatter = new Help(config, {maxWidth})
  }

  overview(definitions: Definition[]): string {
    const width = Math.max(...definitions.map(({id}) => id.length))
    return this.join([
      TAGLINE,
      this.lines('Usage', ['ctl COMMAND [ARGUMENTS] [FLAGS]']),
      ...groupCommands(definitions).map(([title, members]) =>
        this.list(
          title,
          members.map(({id, summary}) => [id.padEnd(width), summary]),
        ),
      ),
      'New here? Run `ctl init`. For one command: `ctl COMMAND --help`.',
    ])
  }

  command({summary, usage, args, flags, description, examples}: Definition): string {
    return this.join([
      summary,
      this.lines('Usage', usage),
      description && this.lines('Description', [this.formatter.wrap(description)]),
      this.list(
        'Arguments',
        args.map((arg) => [argLabel(arg), arg.text]),
      ),
      this.list(
        'Flags',
        flags.map((flag) => [flagLabel(flag), flag.text]),
      ),
      this.lines('Examples', examples),
    ])
  }

  private list(title: string, rows: string[][]): string {
    return rows.length === 0 ? '' : this.lines(title, [this.formatter.renderList(rows, {indentation: 2})])
  }

  private lines(title: string, lines: string[]): string {
    return `${paint.stdout.bold(title.toUpperCase())}\n${this.formatter.indent(lines.join('\n'))}`
  }

  private join(sections: string[]): string {
    return `${sections.filter(Boolean).join('\n\n')}\n`
  }
}

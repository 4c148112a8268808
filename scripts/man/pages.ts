import {argLabel, flagLabel, type Definition} from '../../src/cli/definitions.js'
import {ENVIRONMENT, EXIT_CODES, groupCommands, TAGLINE} from '../../src/cli/overview.js'

/** Help text is plain but for its code spans, so the rest must not be read as Markdown. */
function plain(text: string): string {
  return text.replace(/`[^`]*`|[*_<>[\]\\]/g, (match) => (match.length > 1 ? match : `\\${match}`))
}

function section(title: string, body: string): string {
  return body === '' ? '' : `## ${title}\n\n${body}\n\n`
}

function terms(rows: [term: string | number, text: string][]): string {
  return rows.map(([term, text]) => `* \`${term}\`:\n  ${plain(text)}\n`).join('\n')
}

function code(lines: string[]): string {
  return ['```', ...lines, '```'].join('\n')
}

export function commandPage({id, summary, usage, description, args, flags, examples}: Definition): string {
  return [
    `# ctl-${id}(1) -- ${plain(summary)}\n\n`,
    section('SYNOPSIS', code(usage)),
    section('DESCRIPTION', plain(description)),
    section('ARGUMENTS', terms(args.map((arg) => [argLabel(arg), arg.text]))),
    section('OPTIONS', terms(flags.map((flag) => [flagLabel(flag), flag.text]))),
    section('EXAMPLES', code(examples)),
    section('SEE ALSO', 'ctl(1), ctl-config(5)'),
  ].join('')
}

export function overviewPage(definitions: Definition[]): string {
  const groups = groupCommands(definitions).map(
    ([title, members]) => `### ${title}\n\n${terms(members.map(({id, summary}) => [`ctl-${id}(1)`, summary]))}`,
  )
  return [
    `# ctl(1) -- ${TAGLINE}\n\n`,
    section('SYNOPSIS', code(['ctl COMMAND [ARGUMENTS] [FLAGS]'])),
    section('COMMANDS', groups.join('\n')),
    section('ENVIRONMENT', terms(ENVIRONMENT)),
    section('EXIT STATUS', terms(EXIT_CODES)),
    section('SEE ALSO', 'ctl-config(5)'),
  ].join('')
}

/** The manual's page on the config, with a man page's title and without its links. */
export function configPage(manualPage: string): string {
  return manualPage
    .replace(/^# .*/, '# ctl-config(5) -- The config file of ctl\n\n## DESCRIPTION')
    .replace(/\[([^\]]+)\]\([^)]+\)/g, '$1')
    .replace(/^## .*/gm, (heading) => heading.toUpperCase())
    .concat('\n', section('SEE ALSO', 'ctl(1)'))
}

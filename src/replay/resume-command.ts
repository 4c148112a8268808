import {parseUri, formatUri} from '../iproto/uri.js'
import {quoteForShell} from '../system/shell-word.js'

function withoutPassword(word: string): string {
  const uri = parseUri(word)
  return uri?.password === undefined ? word : formatUri(uri)
}

function withoutPasswords(argv: readonly string[]): string[] {
  const givesPassword = (word: string, at: number) =>
    /^(-p|--password(=|$))/.test(word) || argv[at - 1] === '-p' || argv[at - 1] === '--password'
  return argv.filter((word, at) => !givesPassword(word, at)).map(withoutPassword)
}

/** Whether the command line holds a password, which `playCommand` leaves out. */
export function hasPassword(argv: readonly string[]): boolean {
  return withoutPasswords(argv).join(' ') !== argv.join(' ')
}

/** The command line of a play or an undo, fit to paste into a shell, with some flags given new values. */
export function playCommand(
  argv: readonly string[],
  flags: Record<string, string | number | undefined>,
  command = 'play',
): string {
  const changed = Object.entries(flags).filter(([, value]) => value !== undefined)
  const isChanged = (word = '') => changed.some(([name]) => word === `--${name}`)
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length
  const kept = argv.slice(0, end).filter((word, at) => !isChanged(word.split('=')[0]) && !isChanged(argv[at - 1]))
  const added = changed.flatMap(([name, value]) => [`--${name}`, String(value)])
  return ['ctl', command, ...withoutPasswords([...kept, ...added, ...argv.slice(end)])].map(quoteForShell).join(' ')
}

export const SYSLOG_FACILITIES = [
  ...['kern', 'user', 'mail', 'daemon', 'auth', 'intern', 'lpr', 'news', 'uucp', 'clock', 'authpriv', 'ftp'],
  ...['ntp', 'audit', 'alert', 'cron', 'local0', 'local1', 'local2', 'local3', 'local4', 'local5', 'local6', 'local7'],
]

export interface SyslogDestination {
  kind: 'syslog'
  identity?: string
  facility?: string
  /** `unix:PATH` or `IPV4:PORT`. */
  server?: string
}

/** What the `log` option names. */
export type Destination =
  {kind: 'stderr'} | {kind: 'file'; path: string} | {kind: 'pipe'; command: string} | SyslogDestination

export class DestinationError extends Error {
  override name = 'DestinationError'
}

function parseSyslog(options: string): SyslogDestination {
  const destination: SyslogDestination = {kind: 'syslog'}
  for (const option of options.split(',').filter(Boolean)) {
    const match = /^(identity|facility|server)=(.*)$/s.exec(option)
    if (!match) throw new DestinationError(`bad option '${option}'`)
    const [name, value] = [match[1] as 'identity' | 'facility' | 'server', match[2]!]
    if (name in destination) throw new DestinationError(`duplicate option '${name}'`)
    if (name === 'facility' && !SYSLOG_FACILITIES.includes(value)) {
      throw new DestinationError(`bad syslog facility option '${value}'`)
    }
    destination[name] = value
  }
  return destination
}

/** Throws DestinationError. */
export function parseDestination(text = ''): Destination {
  const prefix = /^(?:\||pipe:|file:|syslog:)/.exec(text)?.[0] ?? ''
  const rest = text.slice(prefix.length)
  if (text === '') return {kind: 'stderr'}
  if (prefix === '|' || prefix === 'pipe:') return {kind: 'pipe', command: rest}
  if (prefix === 'syslog:') return parseSyslog(rest)
  if (prefix === 'file:' || !text.includes(':')) return {kind: 'file', path: rest}
  throw new DestinationError("expecting a file name or a prefix, such as '|', 'pipe:', 'syslog:'")
}

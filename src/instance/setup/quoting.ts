import {CtlError} from '../../errors/ctl-error.js'

/** For what no quoting can keep from being read as part of the file's own syntax. */
export function refuseCharacters(path: string, forbidden: RegExp): void {
  const found = forbidden.exec(path)?.[0]
  if (found === undefined) return
  const message = `the path ${JSON.stringify(path)} has ${JSON.stringify(found)} in it, which such a file cannot hold`
  throw new CtlError(message, ['use another path'])
}

/** One word of a systemd setting. Command lines also expand variables, which `Environment=` does not. */
export function quoteForSystemd(text: string, {expandsVariables}: {expandsVariables: boolean}): string {
  if (/^[\w./:=@+-]+$/.test(text)) return text
  const escaped = text.replace(/["\\]/g, '\\$&').replaceAll('%', '%%')
  return `"${expandsVariables ? escaped.replaceAll('$', () => '$$') : escaped}"`
}

export function escapePattern(text: string): string {
  return text.replace(/[*?[\\"]/g, '\\$&')
}

/** A path for logrotate, which would take some of its characters for a pattern. `pattern` is appended as it is. */
export function quoteForLogrotate(path: string, pattern: string): string {
  refuseCharacters(path, /[\p{Cc}{}]/u)
  return `"${escapePattern(path)}${pattern}"`
}

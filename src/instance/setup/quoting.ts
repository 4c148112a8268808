/** One word for a POSIX shell. */
export function quoteForShell(text: string): string {
  return /^[\w./:=@+-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`
}

/** One word of a systemd setting. Command lines also expand variables, which `Environment=` does not. */
export function quoteForSystemd(text: string, {expandsVariables}: {expandsVariables: boolean}): string {
  if (/^[\w./:=@+-]+$/.test(text)) return text
  const escaped = text.replace(/["\\]/g, '\\$&').replaceAll('%', '%%')
  return `"${expandsVariables ? escaped.replaceAll('$', () => '$$') : escaped}"`
}

/** A path for logrotate, which would take some of its characters for a pattern. `pattern` is appended as it is. */
export function quoteForLogrotate(path: string, pattern = ''): string {
  return `"${path.replace(/[*?[\\"]/g, '\\$&')}${pattern}"`
}

/** Tells the two kinds of `log` value apart: a path, or a stream to syslog or a program. */
export function parseLogSetting(value: string): {path?: string; stream?: string} {
  return /^(\||pipe:|syslog:)/.test(value) ? {stream: value} : {path: value.replace(/^file:/, '')}
}

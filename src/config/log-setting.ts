const STREAM = /^(\||pipe:|syslog:|(file:)?\/(dev\/(std(out|err)|null|tty\w*|console|(fd|pts)\/\d+)$|proc\/))/

/** Tells the two kinds of `log` value apart: a path, or a stream to syslog, a program or a device. */
export function parseLogSetting(value: string): {path?: string; stream?: string} {
  return STREAM.test(value) ? {stream: value} : {path: value.replace(/^file:/, '')}
}

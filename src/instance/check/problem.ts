/** Something that `ctl check` found. An error would make a start fail; a warning only might. */
export interface Problem {
  severity: 'error' | 'warning'
  message: string
  file?: string
  line?: number | undefined
  suggestion?: string | undefined
}

export function describeProblem({file, line, message}: Problem): string {
  return file === undefined ? message : `${file}${line === undefined ? '' : `:${line}`}: ${message}`
}

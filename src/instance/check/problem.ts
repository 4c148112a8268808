import type {Problem as YamlProblem} from '../../yaml/problem.js'

/** Something that `ctl check` found. An error would make a start fail; a warning only might. */
export interface Problem {
  severity: 'error' | 'warning'
  message: string
  file?: string
  line?: number | undefined
  column?: number | undefined
  suggestion?: string | undefined
}

export function describeProblem({file, line, column, message}: Problem): string {
  return file === undefined ? message : `${[file, line, column].filter(Boolean).join(':')}: ${message}`
}

export function fromYaml({where, message, advice}: YamlProblem, severity: Problem['severity']): Problem {
  const [, file, line, column] = /^(.*):(\d+):(\d+)$/s.exec(where) ?? []
  if (file === undefined) return {severity, message: `${where}: ${message}`, suggestion: advice}
  return {severity, file, line: Number(line), column: Number(column), message, suggestion: advice}
}

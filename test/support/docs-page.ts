import {mkdirSync, readFileSync, writeFileSync} from 'node:fs'
import {delimiter, join} from 'node:path'
import {cleanEnv, ctlPath, projectRoot, run} from './process.js'
import {tempDir} from './temp.js'

/** The text of a docs page from a heading to the next one of the same or a higher level. */
function sectionOf(markdown: string, heading: string): string {
  const lines = markdown.split('\n')
  let inCode = false
  const levels = lines.map((line) => {
    if (line.startsWith('```')) inCode = !inCode
    return (!inCode && /^#+(?= )/.exec(line)?.[0].length) || Infinity
  })
  const start = lines.findIndex((line, at) => line.slice(levels[at] + 1) === heading)
  if (start < 0) throw new Error(`the page has no heading "${heading}"`)
  const end = levels.findIndex((level, at) => at > start && level <= levels[start])
  return lines.slice(start, end < 0 ? undefined : end).join('\n')
}

/** The code blocks of one language in docs/PAGE, or in the section under `heading`. */
export function codeBlocks(page: string, {heading, language = 'sh'} = {}): string[] {
  const markdown = readFileSync(join(projectRoot, 'docs', page), 'utf8')
  const text = heading === undefined ? markdown : sectionOf(markdown, heading)
  const blocks = [...text.matchAll(/^```(\w*)\n(.*?)^```$/gms)].filter((match) => match[1] === language)
  if (blocks.length === 0) throw new Error(`docs/${page} has no ${language} block there`)
  return blocks.map((match) => match[2])
}

/**
 * Runs the `sh` blocks of a page or a section as written, in one shell that has `ctl` on its PATH, and returns execa's
 * result. It throws at the first command that fails. The other options are execa's.
 */
export async function runDocsCommands(page: string, {heading, ...options} = {}) {
  const bin = join(tempDir(), 'bin')
  mkdirSync(bin)
  writeFileSync(join(bin, 'ctl'), `#!/bin/sh\nexec '${process.execPath}' '${ctlPath}' "$@"\n`, {mode: 0o755})
  const env = {...options.env, PATH: bin + delimiter + (options.env?.PATH ?? cleanEnv.PATH)}
  const result = await run('/bin/sh', ['-exc', codeBlocks(page, {heading}).join('')], {...options, env})
  if (result.exitCode !== 0) throw new Error(`a command of docs/${page} failed:\n${result.stdout}\n${result.stderr}`)
  return result
}

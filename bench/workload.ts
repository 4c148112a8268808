import {existsSync, linkSync, mkdirSync, readdirSync, renameSync, statSync} from 'node:fs'
import {basename, join} from 'node:path'
import {luaScript, measureOnce, newFolder, type Bench} from './measure.js'

/** What real Tarantool wrote for a script of lua/. */
export interface Workload {
  /** The snapshot before the xlog. */
  emptySnap: string
  xlog: string
  fullSnap: string
}

export function workloadOf(bench: Bench, script = 'workload.lua'): Workload {
  const dir = join(bench.inputDir, `${basename(script, '.lua')}-${bench.rows}`)
  if (!existsSync(dir)) {
    const draft = newFolder(bench)
    measureOnce(luaScript('tarantool', script, String(bench.rows)), draft)
    mkdirSync(bench.inputDir, {recursive: true})
    renameSync(draft, dir)
  }
  const files = (ending: string) =>
    readdirSync(dir)
      .filter((name) => name.endsWith(ending))
      .sort()
      .map((name) => join(dir, name))
  const [emptySnap = '', fullSnap = ''] = files('.snap').slice(-2)
  const xlog = files('.xlog').reduce((a, b) => (statSync(a).size > statSync(b).size ? a : b))
  return {emptySnap, xlog, fullSnap}
}

/** A new data folder that holds these files. */
export function folderWith(bench: Bench, ...files: string[]): string {
  const dir = newFolder(bench)
  for (const file of files) linkSync(file, join(dir, basename(file)))
  return dir
}

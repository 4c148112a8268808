import {linkSync, readdirSync, statSync} from 'node:fs'
import {basename, join} from 'node:path'
import {luaScript, measureOnce, newFolder, type Bench} from './measure.js'

/** What real Tarantool wrote for lua/workload.lua. */
export interface Workload {
  /** The snapshot with the empty space. */
  emptySnap: string
  xlog: string
  fullSnap: string
}

const written = new WeakMap<Bench, Workload>()

export function workloadOf(bench: Bench): Workload {
  let workload = written.get(bench)
  if (!workload) {
    const dir = newFolder(bench)
    measureOnce(luaScript('tarantool', 'workload.lua', String(bench.rows)), dir)
    const files = (ending: string) =>
      readdirSync(dir)
        .filter((name) => name.endsWith(ending))
        .sort()
        .map((name) => join(dir, name))
    const [emptySnap = '', fullSnap = ''] = files('.snap').slice(-2)
    const xlog = files('.xlog').reduce((a, b) => (statSync(a).size > statSync(b).size ? a : b))
    workload = {emptySnap, xlog, fullSnap}
    written.set(bench, workload)
  }
  return workload
}

/** A new data folder that holds these files. */
export function folderWith(bench: Bench, ...files: string[]): string {
  const dir = newFolder(bench)
  for (const file of files) linkSync(file, join(dir, basename(file)))
  return dir
}

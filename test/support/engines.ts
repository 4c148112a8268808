import {execFileSync} from 'node:child_process'
import {existsSync} from 'node:fs'
import {delimiter, join} from 'node:path'
import {describe} from 'vitest'
import {enginePath, projectRoot} from './process.js'

export type Engine = 'bundled' | 'tarantool'

export function findProgram(name: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path))
}

const realServer = findProgram('tarantool')
const [major = 2, minor = 6] = realServer
  ? /(\d+)\.(\d+)/
      .exec(execFileSync(realServer, ['--version'], {encoding: 'utf8'}))
      .slice(1)
      .map(Number)
  : []

export const tarantoolIsAtLeast = (first: number, second: number) => major * 100 + minor >= first * 100 + second

/** Whether the real server is 2.10 or later. The bundled engine refuses the data that such a one makes. */
export const isNewerTarantool = tarantoolIsAtLeast(2, 10)

/** Whether the real server reads a cluster config. */
export const isTarantool3 = major >= 3

/** Whether an engine words and answers as 2.6 does. A test of just that is registered only for such an engine. */
export const isLike26 = (engine: Engine) => engine === 'bundled' || (major === 2 && minor === 6)

/** How the bundled engine refuses the data of a newer server. */
export const NEWER_DATA_REFUSAL = /does not support.*schema version[^]*--engine tarantool/

/** A suite that needs something from outside the project. Without it the suite says so and is skipped, except in CI. */
export function describeIf(available: boolean, need: string, title: string, suite: () => void): void {
  if (available) return void describe(title, suite)
  if (process.env.CTL_TEST_REQUIRE_ALL) throw new Error(`"${title}" needs ${need}, which is missing`)
  // The default reporter only counts what is skipped.
  process.stderr.write(`skipped, as it needs ${need}: ${title}\n`)
  describe.skip(title, suite)
}

/** A suite that needs the real server. Its title says "on tarantool", by which `npm run test:interop` finds it. */
export function describeWithTarantool(title: string, suite: () => void): void {
  const marked = title.includes('on tarantool') ? title : `${title} (on tarantool)`
  describeIf(realServer !== undefined, 'the real tarantool on PATH', marked, suite)
}

/** Runs a suite once for each engine; `vitest -t 'on tarantool'` chooses one. */
export function describeOnBothEngines(title: string, suite: (engine: Engine) => void): void {
  describe(`${title} on bundled`, () => suite('bundled'))
  describeWithTarantool(`${title} on tarantool`, () => suite('tarantool'))
}

/** The program and arguments that run a Lua script on an engine, without ctl in between. */
export function scriptCommand(engine: Engine, script: string, ...args: string[]): [string, string[]] {
  return engine === 'bundled' ? [process.execPath, [enginePath, script, ...args]] : ['tarantool', [script, ...args]]
}

/** Public sample files, which are kept beside the project. */
export const corpusDir = join(projectRoot, '../shared/corpus')

/** Lua that revives a link which 2.6 has stopped, as it reached a new member before that had heard of the other. */
export const RELINK = `
  for _, peer in pairs(box.info.replication) do
    if peer.upstream and (peer.upstream.message or ''):find('is not registered') then
      local sources = box.cfg.replication
      box.cfg{replication = {}}
      box.cfg{replication = sources}
    end
  end
`

import {existsSync} from 'node:fs'
import {delimiter, join} from 'node:path'
import {describe} from 'vitest'
import {enginePath, projectRoot} from './process.js'

export type Engine = 'bundled' | 'tarantool'

export function findProgram(name: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path))
}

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
  describeIf(findProgram('tarantool') !== undefined, 'the real tarantool on PATH', marked, suite)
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

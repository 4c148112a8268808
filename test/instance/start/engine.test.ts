import {writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {afterEach, expect, test, vi} from 'vitest'
import {dataFilesIn} from '../../../src/instance/data/data-files.js'
import {chooseEngine} from '../../../src/instance/start/choose-engine.js'
import {listLogFiles} from '../../../src/xlog/file/log-file.js'
import {ENGINE_SIGNATURE} from '../../../src/xlog/file/header.js'
import {describeWithTarantool} from '../../support/engines.js'
import {makeSite} from '../../support/site.js'
import {tempDir} from '../../support/temp.js'

afterEach(() => vi.unstubAllEnvs())

function setPath(hasTarantool) {
  const dir = tempDir()
  if (hasTarantool) writeFileSync(join(dir, 'tarantool'), '', {mode: 0o755})
  vi.stubEnv('PATH', dir)
  vi.stubEnv('CTL_ENGINE', undefined)
}

/** A data folder whose logs, oldest first, were written by the given versions. */
function writtenBy(...versions) {
  const dir = tempDir()
  for (const [position, version] of versions.entries()) {
    const header = version ? `XLOG\n0.13\nVersion: ${version}\nVClock: {1: ${position}}\n\n` : ''
    writeFileSync(join(dir, `${String(position).padStart(20, '0')}.xlog`), header)
  }
  return listLogFiles(dir)
}

test('the flag beats the variable, which beats the config, which beats the data', () => {
  setPath(true)
  const choice = {config: {engine: 'bundled'}, files: writtenBy('2.6.0')}
  expect(chooseEngine(choice)).toBe('bundled')
  vi.stubEnv('CTL_ENGINE', 'tarantool')
  expect(chooseEngine(choice)).toBe('tarantool')
  expect(chooseEngine({...choice, flag: 'bundled'})).toBe('bundled')
  vi.stubEnv('CTL_ENGINE', 'fast')
  expect(() => chooseEngine(choice)).toThrow('not an engine')
})

test('an instance stays on the engine that last wrote its data', () => {
  setPath(true)
  expect(chooseEngine({files: writtenBy('2.6.0', ENGINE_SIGNATURE, '')})).toBe('bundled')
  expect(chooseEngine({files: writtenBy(ENGINE_SIGNATURE, '2.6.0')})).toBe('tarantool')
  setPath(false)
  expect(() => chooseEngine({files: writtenBy('2.6.0')})).toThrow('no `tarantool` on PATH')
})

test('a new instance gets Tarantool if it is installed', () => {
  setPath(true)
  expect(chooseEngine({files: dataFilesIn({memtxDir: '/nonexistent', walDir: '/nonexistent'})})).toBe('tarantool')
  setPath(false)
  expect(chooseEngine({files: writtenBy()})).toBe('bundled')
})

describeWithTarantool('once Tarantool has taken over', () => {
  test('an instance stays on it, with every row, though it has begun no file of its own', async () => {
    const site = makeSite(undefined, {
      app: "box.cfg{} box.once('s', function() box.schema.space.create('s'):create_index('p') end) box.space.s:auto_increment{}",
    })
    const start = async (...flags) =>
      JSON.parse((await site.ctl(['start', 'app', '--json', ...flags])).stdout).instances
    for (const engine of ['bundled', 'tarantool', 'bundled', 'tarantool']) {
      await start('--engine', engine)
      await site.ctl(['stop', 'app', '--force', '--timeout', engine === 'bundled' ? '30' : '0'])
    }
    expect(await start()).toMatchObject([{engine: 'tarantool'}])
    expect((await site.ctl(['eval', 'app', '-e', 'box.space.s:len()'])).stdout).toContain('- 5')
  })
})

import {cpSync, existsSync, readdirSync, readFileSync, rmSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {corpusDir, describeIf, describeWithTarantool, isNewerTarantool, NEWER_DATA_REFUSAL} from '../support/engines.js'
import {evalOn, rawData} from '../support/raw-data.js'
import {runLua, startServer} from '../support/server.js'
import {tempDir} from '../support/temp.js'
import {Workload} from '../support/workload.js'

const SCRIPT = `
  box.cfg{wal_max_size = 30000}
  box.schema.user.grant('guest', 'super', nil, nil, {if_not_exists = true})
`
const FILL = `
  local bulk = box.schema.space.create('bulk', {if_not_exists = true})
  bulk:create_index('primary', {if_not_exists = true})
  box.atomic(function() for key = 1, 2000 do bulk:replace{key, box.info.lsn, ('text '):rep(40)} end end)
`
const dataFiles = (dir) =>
  readdirSync(dir)
    .filter((name) => /^\d{20}/.test(name))
    .map((name) => [name, readFileSync(join(dir, name), 'hex')])

async function expectRefusal(dir, reason) {
  const before = dataFiles(dir)
  await expect(runLua('bundled', 'box.cfg{force_recovery = true}', dir)).rejects.toThrow(reason)
  expect(dataFiles(dir)).toEqual(before)
}

describeWithTarantool('a data folder', () => {
  test('stays equal as it passes between the engines, with writes and a snapshot at each step', async () => {
    const dir = tempDir()
    const steps = [
      ['bundled', 'SIGTERM'],
      ['tarantool', 'SIGKILL'],
      ['bundled', 'SIGKILL'],
      ['tarantool', 'SIGTERM'],
      ['bundled', 'SIGTERM'],
    ]
    let expected
    for (const [seed, [engine, signal]] of steps.entries()) {
      if (engine === 'bundled' && expected && isNewerTarantool) {
        await expectRefusal(dir, NEWER_DATA_REFUSAL)
        continue
      }
      const {uri, stop} = await startServer(engine, SCRIPT, dir)
      const state = async () => [await rawData(uri), await evalOn(uri, 'return {box.info.uuid, box.info.vclock}')]
      if (expected) expect(await state()).toEqual(expected)
      // A newer server changes no schema before this, and from here on the data is only its own.
      if (engine === 'tarantool' && isNewerTarantool) await evalOn(uri, 'box.schema.upgrade()')
      const workload = await Workload.start(uri, seed)
      await workload.run(100)
      await evalOn(uri, FILL)
      await evalOn(uri, 'box.snapshot()')
      await workload.run(100)
      expected = await state()
      await stop(signal)
    }
  })

  test.each([
    ['vinyl', `box.schema.space.create('v', {engine = 'vinyl'}):create_index('primary') box.snapshot()`],
    ['SQL', `box.execute('CREATE TABLE t (id INT PRIMARY KEY)') box.execute('CREATE VIEW v AS SELECT * FROM t')`],
  ])('with %s objects is refused and left as it is', async (feature, lua) => {
    const dir = tempDir()
    await runLua('tarantool', `box.cfg{} ${lua}`, dir)
    await expectRefusal(
      dir,
      isNewerTarantool ? NEWER_DATA_REFUSAL : new RegExp(`does not support.*${feature}[^]*--engine tarantool`, 'i'),
    )
  })
})

describeIf(existsSync(corpusDir), 'the sample files', 'the data of other versions', () => {
  const copyOf = (version) => {
    const dir = tempDir()
    cpSync(join(corpusDir, version), dir, {recursive: true})
    return dir
  }

  test('1.10 opens, and takes writes', async () => {
    const dir = copyOf('1.10')
    await runLua('bundled', `box.cfg{} box.space._schema:insert{'note', 1} box.snapshot()`, dir)
    expect(await runLua('bundled', `box.cfg{} print(box.space._schema:get('note')[2])`, dir)).toBe('1')
  })

  test('2.11 is refused and left as it is', async () => {
    const dir = copyOf('2.11')
    rmSync(join(dir, '00000000000000003049.snap'))
    await expectRefusal(dir, NEWER_DATA_REFUSAL)
  })
})

import {expect, test} from 'vitest'
import {describeOnBothEngines} from '../support/engines.js'
import {anyEngine, openServer} from '../support/points.js'
import {ctl, waitFor} from '../support/process.js'
import {evalOn} from '../support/raw-data.js'
import {runLua, startServer} from '../support/server.js'
import {tempDir} from '../support/temp.js'
import {seededRandom} from '../support/workload.js'

const ROUNDS = Number(process.env.CTL_TEST_ROUNDS ?? 1)
const TRANSFERS = 12_000 * (ROUNDS + 1)
const SCHEMA = `box.schema.space.create('accounts'):create_index('primary') local accounts = box.space.accounts`

/** No row can be applied twice or left out, and no transaction split, without the balances showing it. */
const SOURCE = `box.cfg{} ${SCHEMA}
  accounts:insert{1, 0} accounts:insert{2, 0} box.snapshot()
  local padding = ('x'):rep(100)
  for _ = 1, ${TRANSFERS / 20} do
    box.begin()
    for _ = 1, 20 do accounts:update(1, {{'+', 2, 1}, {'=', 3, padding}}) accounts:update(2, {{'-', 2, 1}}) end
    box.commit()
  end`

/** Lets a test hold the play at a chosen row count, so that the signal surely comes in mid-run. */
const TARGET = `${openServer()} ${SCHEMA}
  rawset(_G, 'hold_at', math.huge)
  local commit = box.commit
  box.commit = function()
    commit()
    while accounts:get(1) and accounts:get(1)[2] >= hold_at do require('fiber').sleep(0.005) end
  end`

describeOnBothEngines('an interrupted play', (engine) => {
  test('is resumed with no row lost or repeated, after Ctrl-C and after SIGKILL', async () => {
    const source = tempDir()
    await runLua(anyEngine, SOURCE, source)
    const {uri} = await startServer(engine, TARGET)
    const random = seededRandom(Number(process.env.CTL_TEST_SEED ?? 1))
    const balances = () =>
      evalOn(uri, 'return box.space.accounts:pairs():map(function(row) return row[2] end):totable()')

    async function interrupt(args, signal) {
      const holdAt = ((await balances())[0] ?? 0) + 1 + random(3000)
      await evalOn(uri, 'hold_at = ...', holdAt)
      const playing = ctl(['play', uri, source, '--json', ...args])
      await waitFor(async () => (await balances())[0] >= holdAt)
      playing.kill(signal)
      await evalOn(uri, 'hold_at = math.huge')
      const result = await playing
      const [credit, debit] = await balances()
      expect([credit + debit, credit % 20]).toEqual([0, 0])
      return result
    }

    const stopped = await interrupt([], 'SIGINT')
    expect(stopped).toMatchObject({exitCode: 1, stderr: expect.stringContaining('interrupted')})
    const report = JSON.parse(stopped.stdout)
    expect(report.rows).toBe(2 + 2 * (await balances())[0])
    let args = report.resume.split(' ').slice(-2)
    for (let round = 0; round < ROUNDS; round++, args = ['--resume', 'auto']) await interrupt(args, 'SIGKILL')
    expect(await ctl(['play', uri, source, ...args])).toMatchObject({exitCode: 0})
    expect(await balances()).toEqual([TRANSFERS, -TRANSFERS])
  })
})

import {expect, test} from 'vitest'
import {describeOnBothEngines} from '../../support/engines.js'
import {markPoint, openServer} from '../../support/points.js'
import {ctl} from '../../support/process.js'
import {evalOn, rawData} from '../../support/raw-data.js'
import {startServer} from '../../support/server.js'
import {seededRandom, Workload} from '../../support/workload.js'
import {reportOf, shop, undoTheUndo} from './undoing.js'

const SEEDS = Array.from({length: Number(process.env.CTL_TEST_SEEDS ?? 1)}, (_, at) => at + 1)
const [TRUNCATE, NEW_INDEX, DROP] = [2, 3, 4]

/** Without such an index, a server refuses every delete from the space that a foreign key refers to. */
const INDEX_FOREIGN_KEYS = `for _, id in ipairs(workload.space_ids()) do
  local space = box.space[id]
  if space:format()[2].foreign_key then space:create_index('link', {parts = {'count'}, unique = false}) end
end`

/** An undo leaves the spaces that were made since, but empty. */
const filled = ({tuples}) => Object.fromEntries(Object.entries(tuples).filter(([, list]) => list.length > 0))

describeOnBothEngines('undo of a random workload', (engine) => {
  test.each(SEEDS)('gives the bytes of a point, and then of the present again (seed %i)', async (seed) => {
    const {uri} = await startServer(engine, openServer('checkpoint_count = 9'))
    const random = seededRandom(seed)
    const workload = await Workload.start(uri, seed, {ownFeatures: engine === 'tarantool'})
    await workload.run(50 + random(100))
    if (seed % 2 === 0) await evalOn(uri, 'box.snapshot()')
    await workload.run(random(100))
    await evalOn(uri, INDEX_FOREIGN_KEYS)
    const point = await markPoint(uri)
    for (const kind of [TRUNCATE, NEW_INDEX, DROP, 0]) {
      await workload.run(random(100), {changeSchema: false})
      await evalOn(uri, 'workload.change_schema(...)', kind, random(1000))
      if (random(4) === 0) await evalOn(uri, 'box.snapshot()')
    }
    await workload.run(50, {changeSchema: false})
    const present = await rawData(uri)

    const bound = seed % 2 === 1 ? ['--since', point.time] : ['--from', String(Number(point.lsn) + 1)]
    const report = reportOf(await ctl(['undo', uri, ...bound, '--json']))
    expect(report.tuples).toBeGreaterThan(20)
    expect(filled(await rawData(uri))).toEqual(filled(point.data))

    await undoTheUndo(report)
    expect(filled(await rawData(uri))).toEqual(filled(present))
  })

  test('loses no write of a concurrent writer, and neither does the undo of the undo', async () => {
    const {run, mistake, undone} = await shop(
      engine,
      `box.atomic(function() for id = 1, 12000 do carts:replace{id, 'owner ' .. id, 'good'} end end)`,
    )
    const range = await mistake(
      `box.atomic(function() for id = 1, 12000 do carts:update(id, {{'=', 3, 'bad'}}) end end)`,
    )
    // Each key is written once, so that a lost write stays lost. Several fibers keep the log's queue from emptying.
    await run(`local fiber, turn = require('fiber'), 0
      written, writing = {}, 4
      local other = box.schema.space.create('other') other:create_index('primary')
      for _ = 1, writing do fiber.create(function() box.session.su('admin') while not stopping do
        turn = turn + 1
        local own, id = turn, turn * 7919 % 12000 + 1
        if own % 8 == 0 then written[id] = true carts:update(id, {{'=', 3, 'new'}}) else other:insert{own} end
        fiber.sleep(0.004)
      end writing = writing - 1 end) end
      function turns() return turn end`)
    const wrong = (rest) =>
      run(`local count = 0
        for _, cart in carts:pairs() do if cart[3] ~= (written[cart[1]] and 'new' or '${rest}') then count = count + 1 end end
        return count`)

    const report = await undone(...range, '--on-conflict', 'skip')
    await run(`stopping = true while writing > 0 do require('fiber').sleep(0.001) end`)
    expect(report.conflicts.length).toBeGreaterThan(0)
    expect(report.tuples + report.conflicts.length).toBe(12000)
    expect(await wrong('good')).toBe(0)

    const again = await undoTheUndo({undoCommand: `${report.undoCommand} --on-conflict skip`})
    expect(again.rows).toBe(report.tuples)
    expect(await wrong('bad')).toBe(0)
    expect(await run('return turns() - math.floor(turns() / 8) - box.space.other:len()')).toBe(0)
  })
})

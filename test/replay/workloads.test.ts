import {join} from 'node:path'
import {describe, expect, test} from 'vitest'
import {describeWithTarantool, isNewerTarantool, tarantoolIsAtLeast, type Engine} from '../support/engines.js'
import {anyEngine, markPoint, openInstance, openServer} from '../support/points.js'
import {ctl} from '../support/process.js'
import {evalOn, rawData} from '../support/raw-data.js'
import {startServer} from '../support/server.js'
import {makeSite} from '../support/site.js'
import {tempDir} from '../support/temp.js'
import {seededRandom, Workload} from '../support/workload.js'

const FIRST_SEED = Number(process.env.CTL_TEST_SEED ?? 1)
const SEEDS = Array.from({length: Number(process.env.CTL_TEST_ROUNDS ?? 1)}, (_, round) => FIRST_SEED + round)

/** For odd seeds, on the versions whose MVCC is finished. */
const mvcc = (seed: number) => (seed % 2 && isNewerTarantool ? 'memtx_use_mvcc_engine = true' : '')

/** Their rows are never replicated. */
const LOCAL_SPACES = `return box.space._space:pairs(512, 'GE')
  :filter(function(space) return space.flags.group_id == 1 end):map(function(space) return space.name end):totable()`

async function succeed(running) {
  const result = await running
  expect(result.exitCode, result.stderr).toBe(0)
}

/** A source with a snapshot and a backup part-way through its history, and points to go back to after the backup. */
async function makeSource(engine: Engine, seed: number, {ownFeatures = false} = {}) {
  const site = makeSite(engine, {}, 'wal_max_size = 60000')
  const uri = openInstance(site, 'source', ownFeatures ? mvcc(seed) : '')
  await site.start('source')
  const random = seededRandom(seed)
  const workload = await Workload.start(uri, seed, {ownFeatures})
  await workload.run(random(400))
  const early = await markPoint(uri)
  await workload.run(random(100))
  await evalOn(uri, 'box.snapshot()')
  await workload.run(random(200))
  await succeed(site.ctl(['backup', 'source', '--out', 'source.tar.gz']))
  await workload.run(random(300))
  const late = await markPoint(uri)
  await workload.run(50 + random(200))
  const bound = random(2) ? ['--to', late.lsn] : ['--until', late.time]
  return {site, uri, workload, early, point: late, bound, end: await markPoint(uri), dir: site.dataDir('source')}
}

async function played(engine: Engine, ...args: string[]) {
  const target = await startServer(engine, openServer())
  await succeed(ctl(['play', target.uri, ...args, '--show-system']))
  return rawData(target.uri)
}

async function compacted(engine: Engine, ...args: string[]) {
  const out = join(tempDir(), 'out')
  await succeed(ctl(['compact', ...args, '--out', out, '--engine', engine]))
  return rawData((await startServer(engine, openServer(), out)).uri)
}

function suite(sourceEngine: Engine, targetEngines: Engine[]) {
  test.each(SEEDS)(
    'seed %i: play, restore and compact give the same bytes, at the end and at a point',
    async (seed) => {
      const {site, early, point, bound, end, dir} = await makeSource(sourceEngine, seed)
      expect(end.data).not.toEqual(point.data)
      for (const engine of targetEngines) {
        expect(await played(engine, dir)).toEqual(end.data)
        expect(await played(engine, site.path('source.tar.gz'), dir, ...bound)).toEqual(point.data)
        expect(await compacted(engine, dir, ...bound)).toEqual(point.data)
      }
      expect(await played(sourceEngine, dir, '--to', early.lsn)).toEqual(early.data)

      const copy = openInstance(site, 'copy')
      await succeed(site.ctl(['restore', 'source.tar.gz', 'copy', '--logs', dir, ...bound]))
      await site.start('copy')
      expect(await rawData(copy)).toEqual(point.data)
    },
  )
}

// A newer server logs updates past the end of a tuple, which 2.6 refuses.
const targetEngines: Engine[] = isNewerTarantool ? ['tarantool'] : ['tarantool', 'bundled']
describeWithTarantool('random workloads on tarantool', () => suite('tarantool', targetEngines))

describeWithTarantool("random workloads with the server's own features", () => {
  test.each(SEEDS)('seed %i: play, restore, compact and tail --out give the same bytes', async (seed) => {
    const {site, uri, workload, early, point, bound, end, dir} = await makeSource('tarantool', seed, {
      ownFeatures: true,
    })
    if (tarantoolIsAtLeast(3, 1)) expect(workload.features).toHaveLength(7)
    const play = async (...args) => {
      const target = await startServer('tarantool', openServer(mvcc(seed)))
      await succeed(ctl(['play', target.uri, ...args, '--show-system']))
      return rawData(target.uri)
    }
    expect(await play(dir)).toEqual(end.data)
    expect(await play(dir, '--to', early.lsn)).toEqual(early.data)
    expect(await compacted('tarantool', dir, ...bound)).toEqual(point.data)

    const copy = openInstance(site, 'copy')
    await succeed(site.ctl(['restore', 'source.tar.gz', 'copy', '--logs', dir, ...bound]))
    await site.start('copy')
    expect(await rawData(copy)).toEqual(point.data)

    const recorded = join(tempDir(), 'recorded')
    await succeed(ctl(['tail', uri, '--out', recorded, '--to', end.lsn]))
    await workload.run(200)
    const last = await markPoint(uri)
    await succeed(ctl(['tail', uri, '--out', recorded, '--to', last.lsn]))
    for (const name of await evalOn(uri, LOCAL_SPACES)) last.data.tuples[name] = []
    expect(await play(recorded)).toEqual(last.data)
    expect(await rawData((await startServer('tarantool', openServer(), recorded)).uri)).toEqual(last.data)
  })
})

// Without real Tarantool, the bundled engine writes the history too.
if (anyEngine === 'bundled') describe('random workloads on bundled', () => suite('bundled', ['bundled']))

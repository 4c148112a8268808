import {setImmediate} from 'node:timers/promises'
import {expect, test} from 'vitest'
import {seededRandom} from '../../support/workload.js'
import {FragileDisk} from './fragile-disk.js'
import {openInstance} from './instance.js'

const ROUNDS = Number(process.env.CTL_TEST_CRASH_ROUNDS ?? 25)
const WRITERS = 4

/** Writers each set two tuples to a rising number, beside checkpoints, until the power fails at a random operation. */
async function runUntilPowerCut(disk, walMode, random) {
  const {store, write, tuples} = await openInstance(disk, {walMode, walMaxBytes: 200 + random(2000)})
  store.retention.keptCount = 1 + random(2)
  const acknowledged = Array.from({length: WRITERS}, (_, writer) => tuples()[2 * writer]?.[1] ?? 0)
  let changesLeft = 1 + random(150)
  let outcome
  disk.beforeChange = () => {
    if (--changesLeft === 0) outcome = {disk: disk.afterPowerCut(), acknowledged: [...acknowledged]}
  }
  const repeat = async (step) => {
    while (!outcome) {
      await step()
      for (let turns = random(4); turns > 0; turns--) await setImmediate()
    }
  }
  const writeNext = async (writer) => {
    const next = acknowledged[writer] + 1
    expect(
      await write([
        [2 * writer, next],
        [2 * writer + 1, next],
      ]),
    ).toBeUndefined()
    acknowledged[writer] = next
  }
  await Promise.all([
    repeat(() => store.checkpoint()),
    ...acknowledged.map((_, writer) => repeat(() => writeNext(writer))),
  ])
  return outcome
}

/** How many writers lost an acknowledged transaction. */
async function countLosses({disk, acknowledged}) {
  const values = new Map((await openInstance(disk.afterPowerCut())).tuples())
  for (const writer of acknowledged.keys()) expect(values.get(2 * writer)).toBe(values.get(2 * writer + 1))
  return acknowledged.filter((value, writer) => (values.get(2 * writer) ?? 0) < value).length
}

test('with fsync, losing all that was not synced loses no acknowledged write and leaves no half transaction', async () => {
  const seed = Number(process.env.CTL_TEST_SEED ?? 1)
  const random = seededRandom(seed)
  let disk = new FragileDisk()
  for (let round = 0; round < ROUNDS; round++) {
    const outcome = await runUntilPowerCut(disk, 'fsync', random)
    expect(await countLosses(outcome), `round ${round} of CTL_TEST_SEED=${seed}`).toBe(0)
    disk = outcome.disk
  }
})

test('without fsync the same power cut does lose writes', async () => {
  const disk = new FragileDisk()
  const {write, store} = await openInstance(disk, {walMode: 'write'})
  await store.checkpoint()
  await write([
    [0, 1],
    [1, 1],
  ])
  expect(await countLosses({disk, acknowledged: [1]})).toBe(1)
})

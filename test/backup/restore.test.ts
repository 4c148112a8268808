import {existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {setTimeout as sleep} from 'node:timers/promises'
import {describe, expect, test} from 'vitest'
import {runDocsCommands} from '../support/docs-page.js'
import {describeOnBothEngines} from '../support/engines.js'
import {anyEngine, openInstance} from '../support/points.js'
import {waitFor} from '../support/process.js'
import {evalOn} from '../support/raw-data.js'
import {describeAsRoot} from '../support/root.js'
import {runLua} from '../support/server.js'
import {makeSite} from '../support/site.js'
import {seededRandom} from '../support/workload.js'

const ROUNDS = Number(process.env.CTL_TEST_ROUNDS ?? 2)
const ITEMS = `box.schema.space.create('items'):create_index('primary')`

/** The names and contents of a folder's files. */
const contentsOf = (dir) => readdirSync(dir).map((name) => [name, readFileSync(join(dir, name), 'base64')])
const failure = (exitCode, pattern) => ({exitCode, stderr: expect.stringMatching(pattern)})

/** A running `shop` whose rows 1 to 3 have LSN 5 to 7, with a snapshot after the first. */
async function makeShop(engine = anyEngine) {
  const site = makeSite(engine)
  const uri = openInstance(site, 'shop')
  await site.start('shop')
  await evalOn(
    uri,
    `${ITEMS} box.space.items:insert{1} box.snapshot() box.space.items:insert{2} box.space.items:insert{3}`,
  )
  const ids = async () => (await evalOn(uri, 'return box.space.items:select()')).flat()
  return {site, uri, ids}
}

describeOnBothEngines('backup and restore', (engine) => {
  test('the commands of the docs run, and give a new instance the data and the script', async () => {
    const {site, uri} = await makeShop(engine)
    const lsn = String(await evalOn(uri, 'return box.info.lsn'))
    const before = contentsOf(site.dataDir('shop'))
    await runDocsCommands('backups.md', {cwd: site.dir})
    expect(statSync(site.path('shop.tar.gz')).mode & 0o777).toBe(0o600)
    expect(readFileSync(site.path('instances/spare.lua'))).toEqual(readFileSync(site.path('instances/shop.lua')))
    expect(readdirSync(site.path('compacted'))).toEqual([`${lsn.padStart(20, '0')}.snap`])
    expect(contentsOf(site.dataDir('shop'))).toEqual(before)
    for (const dir of [site.dataDir('spare'), site.path('compacted')]) {
      expect(await runLua(engine, 'box.cfg{} print(box.space.items:len())', dir)).toBe('3')
    }
  })
})

describe('backup and restore', () => {
  test('restore refuses a running instance, existing data, a point out of reach, a gap and another history', async () => {
    const {site, uri, ids} = await makeShop()
    const restore = (...args) => site.ctl(['restore', 'shop.tar.gz', 'shop', ...args])
    await site.ctl(['backup', 'shop', '--out', 'shop.tar.gz'])
    expect(await site.ctl(['backup', 'shop', '--out', 'shop.tar.gz'])).toMatchObject(failure(1, /exists.*\n.*--force/))
    expect(await restore('--force')).toMatchObject(failure(1, /shop is running/))
    await evalOn(uri, 'for id = 4, 6 do box.space.items:insert{id} box.snapshot() end box.space.items:insert{7}')
    await waitFor(() => !existsSync(join(site.dataDir('shop'), '00000000000000000005.xlog')))
    await site.ctl(['stop', 'shop'])
    const before = contentsOf(site.dataDir('shop'))

    expect(await restore()).toMatchObject(failure(1, /shop has data.*\n.*--force/))
    expect(await restore('--force', '--to', '4')).toMatchObject(failure(1, /from LSN 5 \(.*\) to LSN 7 /))
    expect(await restore('--force', '--until', '2999-01-01')).toMatchObject(failure(1, /cannot reach that point/))
    expect(await restore('--force', '--logs', 'data/shop')).toMatchObject(failure(4, /missing .*LSN 8 to 9/))
    expect(contentsOf(site.dataDir('shop'))).toEqual(before)

    const {movedAside} = JSON.parse((await restore('--force', '--to', '6', '--json')).stdout)
    expect(contentsOf(movedAside[0])).toEqual(before)
    await site.start('shop')
    expect(await ids()).toEqual([1, 2])
    await evalOn(uri, 'box.space.items:insert{30} box.space.items:insert{40}')
    expect(await restore('--dry-run', '--logs', 'data/shop')).toMatchObject(failure(4, /another history.*LSN 7/))
  })

  test("an instance with no log, and folders of its script's choosing, comes back whole", async () => {
    const site = makeSite(anyEngine)
    for (const name of ['wal', 'snap']) mkdirSync(site.path(name))
    const uri = openInstance(site, 'shop', `wal_mode = 'none', wal_dir = '$DIR/wal', memtx_dir = '$DIR/snap'`)
    await site.start('shop')
    await evalOn(uri, `${ITEMS} box.space.items:insert{1}`)
    await site.ctl(['backup', 'shop', '--out', 'shop.tar.gz'])
    await evalOn(uri, `box.space.items:insert{2} box.snapshot()`)
    await site.ctl(['stop', 'shop'])
    expect(await site.ctl(['restore', 'shop.tar.gz', 'shop', '--force'])).toMatchObject({exitCode: 0})
    await site.start('shop')
    expect(await evalOn(uri, 'return box.space.items:select()')).toEqual([[1]])
  })

  test('killed at random moments under writes, they leave the old state or the new, and nothing else', async () => {
    const {site, uri} = await makeShop()
    await evalOn(
      uri,
      `local digest, fiber = require('digest'), require('fiber')
      for id = 10, 400 do box.space.items:insert{id, digest.urandom(8000)} end
      fiber.create(function() while true do box.space.items:replace{0} fiber.sleep(0.002) end end)`,
    )
    const random = seededRandom(Number(process.env.CTL_TEST_SEED ?? 1))
    const leftovers = (dir) => readdirSync(dir).filter((name) => /inprogress|restoring/.test(name))
    async function killSoonAfterItWrites(args, dir) {
      let ended = false
      const child = site.ctl(args)
      void child.then(() => (ended = true))
      while (!ended && leftovers(dir).length === 0) await sleep(1)
      await sleep(random(150))
      child.kill('SIGKILL')
      await child
      await waitFor(() => leftovers(dir).length === 0)
    }

    for (let round = 0; round < ROUNDS; round++) {
      await killSoonAfterItWrites(['backup', 'shop', '--out', 'killed.tar.gz'], site.dir)
      if (existsSync(site.path('killed.tar.gz'))) {
        expect(await site.ctl(['verify', 'killed.tar.gz'])).toMatchObject({exitCode: 0})
      }
      rmSync(site.path('killed.tar.gz'), {force: true})
    }
    await site.ctl(['backup', 'shop', '--out', 'shop.tar.gz'])
    await site.ctl(['stop', 'shop'])
    await site.ctl(['restore', 'shop.tar.gz', 'shop', '--force'])
    const restored = contentsOf(site.dataDir('shop'))
    for (let round = 0; round < ROUNDS; round++) {
      writeFileSync(join(site.dataDir('shop'), 'old'), '')
      const old = contentsOf(site.dataDir('shop'))
      await killSoonAfterItWrites(['restore', 'shop.tar.gz', 'shop', '--force'], site.path('data'))
      expect([old, restored]).toContainEqual(contentsOf(site.dataDir('shop')))
    }
  })
})

describeAsRoot('as root', () => {
  test("the restored files are the service user's", async () => {
    const site = makeSite(
      anyEngine,
      {shop: `box.cfg{} box.once('items', function() ${ITEMS} end)`},
      `username = 'nobody'`,
    )
    await site.start('shop')
    await site.ctl(['backup', 'shop', '--out', 'shop.tar.gz'])
    expect(await site.ctl(['restore', 'shop.tar.gz', 'spare'])).toMatchObject({exitCode: 0})
    const dir = site.dataDir('spare')
    const owners = ['.', ...readdirSync(dir)].map((name) => statSync(join(dir, name)).uid)
    expect(owners).toEqual(Array(3).fill(statSync(site.dataDir('shop')).uid))
    expect(owners).not.toContain(0)
    await site.start('spare')
  })
})

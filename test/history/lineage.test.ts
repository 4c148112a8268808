import {cpSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync} from 'node:fs'
import {basename, join} from 'node:path'
import {expect, test} from 'vitest'
import {filesIn} from '../../src/history/source.js'
import {salvageLogs} from '../../src/inspect/salvage/salvage.js'
import {verifyLogs} from '../../src/inspect/verify/verify.js'
import {isSnapshot, listLogFiles, logFileName} from '../../src/xlog/file/log-file.js'
import {describeOnBothEngines, describeWithTarantool} from '../support/engines.js'
import {flipByte, gzipInPlace} from '../support/log-files.js'
import {anyEngine, openInstance, openServer} from '../support/points.js'
import {ctl, waitFor} from '../support/process.js'
import {evalOn} from '../support/raw-data.js'
import {redate} from '../support/redate.js'
import {runLua, startServer} from '../support/server.js'
import {makeSite} from '../support/site.js'
import {tempDir} from '../support/temp.js'

const ITEMS = `box.once('items', function() box.schema.space.create('items'):create_index('primary') end)`
const refusal = (exitCode, pattern) => ({exitCode, stderr: expect.stringMatching(pattern)})

describeOnBothEngines('after a restore', (engine) => {
  test.each([
    ['rows', 3],
    ['only a snapshot', 0],
  ])('tail --out adds nothing to a folder that has %s of the lineage before it', async (_, recordedRows) => {
    const site = makeSite(engine)
    const uri = openInstance(site, 'shop')
    const put = (count, value) =>
      evalOn(uri, `${ITEMS} for id = 1, ${count} do box.space.items:replace{id, '${value}'} end return box.info.lsn`)
    const tail = (lsn) => site.ctl(['tail', uri, '--out', 'copy', '--to', String(lsn)])
    await site.start('shop')
    await put(1, 'kept')
    await site.ctl(['backup', 'shop', '--out', 'shop.tar.gz'])
    expect(await tail(await put(2, 'undone'))).toMatchObject({exitCode: 0})
    expect(await tail(await put(recordedRows, 'undone'))).toMatchObject({exitCode: 0})
    const before = await site.ctl(['cat', 'copy'])

    await site.ctl(['stop', 'shop'])
    await site.ctl(['restore', 'shop.tar.gz', 'shop', '--force'])
    await site.start('shop')
    expect(await tail(await put(9, 'new'))).toMatchObject(refusal(4, /another row under LSN.*\n.*was restored/))
    expect((await site.ctl(['cat', 'copy'])).stdout).toBe(before.stdout)
  })

  test('status --replication fails while a replica has rows that its master has lost', async () => {
    const site = makeSite(engine)
    const uri = openInstance(site, 'master')
    site.write('replica', `box.cfg{replication = '${uri}', read_only = true}`)
    for (const name of ['master', 'replica']) await site.start(name)
    await site.ctl(['backup', 'master', '--out', 'master.tar.gz'])
    await evalOn(uri, `${ITEMS} box.space.items:insert{1}`)
    await waitFor(
      async () => (await site.ctl(['eval', 'replica', '-e', 'assert(box.space.items:get(1))'])).exitCode === 0,
    )
    const status = () => site.ctl(['status', '--replication', 'master', 'replica'])
    expect(await status()).toMatchObject({exitCode: 0})
    await site.ctl(['stop', 'master'])
    await site.ctl(['restore', 'master.tar.gz', 'master', '--force'])
    await site.start('master')
    expect(await status()).toMatchObject(refusal(1, /master: replica is ahead of it by \d rows/))
  })
})

describeOnBothEngines('tail --out goes on from a folder that has only a snapshot', (engine) => {
  const goOn = async ({uri}, out) => {
    const lsn = await evalOn(uri, 'box.space.items:insert{2} return box.info.lsn')
    return ctl(['tail', uri, '--out', out, '--to', String(lsn)])
  }

  test('stamped in the millisecond of its last row', async () => {
    const [master, out] = [await startServer(engine, `${openServer()} ${ITEMS}`), tempDir()]
    const lsn = await evalOn(master.uri, 'box.space.items:insert{1} return box.info.lsn')
    await ctl(['tail', master.uri, '--out', out, '--to', String(lsn)])
    const {stdout} = await ctl(['cat', master.dir, '--from', String(lsn), '--json'])
    redate(listLogFiles(out), new Date(JSON.parse(stdout).HEADER.timestamp * 1000 - 1).toISOString())
    expect(await goOn(master, out)).toMatchObject({exitCode: 0})
  })

  test('that the server made long after its first', async () => {
    const [master, out] = [await startServer(engine, `${openServer()} ${ITEMS} box.snapshot()`), tempDir()]
    const firstMs = Date.now()
    await waitFor(() => Date.now() > firstMs + 300)
    await evalOn(master.uri, 'box.space.items:insert{1} box.snapshot()')
    const {path} = listLogFiles(master.dir).findLast(isSnapshot)
    cpSync(path, join(out, basename(path)), {preserveTimestamps: true})
    expect(await goOn(master, out)).toMatchObject({exitCode: 0})
  })
})

describeOnBothEngines('start', (engine) => {
  test('leaves a folder untouched where a server would miss rows or write over them', async () => {
    const site = makeSite(engine, {shop: `box.cfg{force_recovery = true} ${ITEMS}`})
    await site.start('shop')
    await site.ctl(['stop', 'shop'])
    const dir = site.dataDir('shop')
    const refuses = async (pattern) => {
      const before = readdirSync(dir)
      expect(await site.ctl(['start', 'shop'])).toMatchObject(refusal(1, pattern))
      expect(readdirSync(dir)).toEqual(before)
    }
    const [snapshot, xlog] = listLogFiles(dir)
    gzipInPlace(xlog.path)
    await refuses(/xlog.gz: it is gzipped.*\n.*gunzip/)
    rmSync(snapshot.path)
    await refuses(/holds logs, but .* has no snapshot/)
  })
})

test('a damaged snapshot is passed over only if the logs reach as far', async () => {
  const site = makeSite(anyEngine, {shop: `box.cfg{wal_mode = 'none'} ${ITEMS} box.snapshot()`})
  await site.start('shop')
  await site.ctl(['stop', 'shop'])
  const newest = listLogFiles(site.dataDir('shop')).at(-1)
  for (const offset of [300, 0]) {
    flipByte(newest.path, offset)
    for (const args of [
      ['backup', 'shop', '--out', 'a.tgz'],
      ['restore', 'data/shop', 'b'],
      ['compact', 'data/shop', '--out', 'c'],
    ]) {
      expect(await site.ctl(args)).toMatchObject(refusal(4, /rows are missing before .*snap: LSN 1 to \d/))
    }
  }
})

test("restore leaves other instances' folders alone, whichever script names them", async () => {
  const script = "box.cfg{wal_dir = '$DIR/own', memtx_dir = '$DIR/own'}"
  const site = makeSite(anyEngine, {shop: script})
  mkdirSync(site.path('own'))
  await site.start('shop')
  await site.ctl(['backup', 'shop', '--out', 'shop.tar.gz'])
  await site.ctl(['stop', 'shop'])
  const before = statSync(site.path('own')).ino
  const restore = () => site.ctl(['restore', 'shop.tar.gz', 'spare', '--force'])
  site.write('spare', script)
  expect(await restore()).toMatchObject(refusal(1, /own, which is the folder of shop/))
  for (const name of ['shop', 'spare']) rmSync(site.path(`instances/${name}.lua`))
  expect(await restore()).toMatchObject(refusal(1, /own, which is the folder of shop/))
  expect(statSync(site.path('own')).ino).toBe(before)
})

describeWithTarantool('a vinyl folder', () => {
  const FILL = `box.cfg{} local s = box.schema.space.create('items', {engine = 'vinyl'}) s:create_index('primary')
    for id = 1, 30 do s:insert{id} if id == 10 or id == 20 then box.snapshot() end end`
  const newest = (dir, extension) => filesIn(dir).findLast((file) => file.extension === extension).path

  test('with a run that a stop left without its end is sound, unless vinyl uses that run', async () => {
    const dir = tempDir()
    await runLua('tarantool', FILL.replace(' or id == 20', ''), dir)
    const [used, unused] = [newest(dir, 'run'), join(dir, '512/0', logFileName(99, 'run'))]
    writeFileSync(unused, readFileSync(used).subarray(0, -4))
    const {ok, files} = await verifyLogs([dir], {})
    expect([ok, files.find(({path}) => path === unused).status]).toEqual([true, 'warning'])
    renameSync(unused, used)
    expect(await verifyLogs([dir], {})).toMatchObject({ok: false, folders: [{recoverable: false}]})
  })

  test.each([
    ['a damaged snapshot', (dir) => flipByte(newest(dir, 'snap'), 500), 'plain'],
    ['no newest snapshot', (dir) => rmSync(newest(dir, 'snap')), 'plain'],
    ['no runs', (dir) => rmSync(join(dir, '512'), {recursive: true}), 'vinyl-lost'],
    [
      'no vylog',
      (dir) => readdirSync(dir).forEach((name) => name.endsWith('vylog') && rmSync(join(dir, name))),
      'vinyl-lost',
    ],
  ])('with %s is not called sound, and starts if salvage says so', async (_, harm, start) => {
    const [dir, out] = [tempDir(), tempDir()]
    await runLua('tarantool', FILL, dir)
    expect((await verifyLogs([dir], {})).ok).toBe(true)
    harm(dir)
    expect((await verifyLogs([dir], {})).folders).toMatchObject([{recoverable: false}])
    expect(await salvageLogs(dir, out)).toMatchObject({start, isComplete: start === 'plain'})
    if (start === 'plain') expect(await runLua('tarantool', 'box.cfg{} print(box.space.items:count())', out)).toBe('30')
  })
})

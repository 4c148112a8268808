import {setImmediate} from 'node:timers/promises'
import {expect, test} from 'vitest'
import {FragileDisk} from './fragile-disk.js'
import {openInstance} from './instance.js'

const WAL_IO = {message: 'Failed to write to disk'}
const range = (count) => Array.from({length: count}, (_, index) => index)
const signatures = (disk, directory) => disk.list(directory).map((name) => parseInt(name))

test('transactions that come together share one sync', async () => {
  const disk = new FragileDisk()
  const {write} = await openInstance(disk)
  const before = disk.syncCount
  await Promise.all(range(100).map((key) => write([[key]])))
  expect(disk.syncCount - before).toBe(1)
  expect((await openInstance(disk.afterPowerCut())).keys()).toEqual(range(100))
})

test.each(['write', 'fsync'])('in %s mode a full disk rolls back and leaves a readable log', async (walMode) => {
  const disk = new FragileDisk()
  const {write, tuples, store} = await openInstance(disk, {walMode})
  await write([[1, 'kept']])
  const {signature} = store.vclock
  disk.freeBytes = 60
  const outcomes = await Promise.all([write([[1, 'lost']]), write([[2, 'lost']]), write([[1, 'lost too']])])
  expect(outcomes).toMatchObject([WAL_IO, WAL_IO, WAL_IO])
  expect([tuples(), store.vclock.signature]).toEqual([[[1, 'kept']], signature])

  await expect(store.checkpoint()).rejects.toThrow('ENOSPC')
  expect(await write([[2, 'no room for a new log']])).toMatchObject(WAL_IO)
  expect([signatures(disk, 'snap'), signatures(disk, 'wal')]).toEqual([[0], [0]])

  disk.freeBytes = Infinity
  await write([[3, 'later']])
  expect(store.vclock.signature).toBe(signature + 1)
  expect((await openInstance(disk)).tuples()).toEqual([
    [1, 'kept'],
    [3, 'later'],
  ])
})

test('a failed sync rolls back its transactions and those that were built on them', async () => {
  const disk = new FragileDisk()
  const {write, keys} = await openInstance(disk)
  disk.beforeChange = () => (disk.failsSyncs = ++changes === 2)
  let changes = 0
  const first = write([[1]])
  await setImmediate()
  expect(await Promise.all([first, write([[2]])])).toMatchObject([WAL_IO, WAL_IO])
  await write([[3]])
  expect([keys(), (await openInstance(disk.afterPowerCut())).keys()]).toEqual([[3], [3]])
})

test('a write that was reported as failed does not come back after a power cut', async () => {
  const disk = new FragileDisk()
  const {write} = await openInstance(disk)
  let changes = 0
  disk.beforeChange = () => {
    disk.failsSyncs = ++changes === 2
    // A sync that fails may have written its pages all the same.
    if (disk.failsSyncs) for (const file of disk.files.values()) file.synced = file.bytes
  }
  expect(await write([[1]])).toMatchObject(WAL_IO)
  expect((await openInstance(disk.afterPowerCut())).keys()).toEqual([])
})

test('a replica is given no row that waits for its sync', async () => {
  const disk = new FragileDisk()
  const {write, store} = await openInstance(disk)
  const follower = store.followLogs(store.vclock.clone())
  const lsns = () => {
    const all = []
    for (let row = follower.next(); row; row = follower.next()) all.push(row.lsn)
    return all
  }
  const committed = write([[1]])
  await setImmediate()
  expect(lsns()).not.toContain(3)
  await committed
  expect(lsns()).toEqual([3])
})

test('in write mode, a power cut keeps a snapshot and the log that it ended', async () => {
  const disk = new FragileDisk()
  const {write, store} = await openInstance(disk, {walMode: 'write'})
  await write([[1]])
  await store.checkpoint()
  expect([...disk.files.keys()].filter((path) => disk.files.get(path).synced !== disk.files.get(path).bytes)).toEqual(
    [],
  )
  expect((await openInstance(disk.afterPowerCut())).keys()).toEqual([1])
})

test('a backup keeps its snapshot and the logs after it until it stops', async () => {
  const disk = new FragileDisk()
  const {write, store} = await openInstance(disk)
  store.retention.keptCount = 1
  store.startBackup(0)
  await write([[1]])
  await store.checkpoint()
  expect([signatures(disk, 'snap'), signatures(disk, 'wal')]).toEqual([[0, 3], [0]])
  store.stopBackup()
  await store.retention.collect()
  expect([signatures(disk, 'snap'), signatures(disk, 'wal')]).toEqual([[3], []])
})

test('a snapshot holds no transaction that fails', async () => {
  const disk = new FragileDisk()
  const {write, store} = await openInstance(disk)
  const checkpoint = store.checkpoint()
  disk.freeBytes = 0
  const outcome = write([[1]])
  await expect(checkpoint).rejects.toMatchObject(WAL_IO)
  expect([await outcome, signatures(disk, 'snap')]).toMatchObject([WAL_IO, [0]])
})

test('a snapshot is of one moment, and is paced by its rate limit while writes go on', async () => {
  const disk = new FragileDisk()
  const {write, store} = await openInstance(disk)
  const setAll = (value) => write(range(200).map((key) => [key, value, 'x'.repeat(500)]))
  await setAll(0)
  store.snapshotLimit.bytesPerSecond = 1e6
  const startedMs = performance.now()
  const checkpoint = store.checkpoint().then(() => performance.now() - startedMs)
  let rounds = 0
  while (store.isCheckpointing) await setAll(++rounds)
  expect(rounds).toBeGreaterThan(1)
  expect(await checkpoint).toBeGreaterThan(95)
  for (const name of disk.list('wal')) disk.removeNow(`wal/${name}`)
  expect(new Set((await openInstance(disk)).tuples().map(([, value]) => value)).size).toBe(1)
})

test('with no log, only snapshots keep the data', async () => {
  const disk = new FragileDisk()
  const {write, store} = await openInstance(disk, {walMode: 'none'})
  await write([[1]])
  await store.checkpoint()
  await write([[2]])
  expect([signatures(disk, 'snap'), disk.list('wal')]).toEqual([[0, 3], []])
  expect((await openInstance(disk)).keys()).toEqual([1])
})

test('logs rotate by size, and stay while a checkpoint or a consumer needs them', async () => {
  const disk = new FragileDisk()
  const {write, store} = await openInstance(disk, {walMaxBytes: 2})
  store.retention.keptCount = 1
  const consumer = {name: 'replica', vclock: store.vclock.clone()}
  store.retention.consumers.add(consumer)
  for (const key of range(3)) await write([[key]])
  expect(signatures(disk, 'wal')).toEqual([0, 1, 2, 3, 4])
  await store.checkpoint()
  await write([[3]])
  expect([signatures(disk, 'snap'), signatures(disk, 'wal')]).toEqual([[5], [2, 3, 4, 5]])
  store.retention.consumers.delete(consumer)
  await store.retention.collect()
  expect(signatures(disk, 'wal')).toEqual([5])
})

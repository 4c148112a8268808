import {expect, test} from 'vitest'
import {logFileName} from '../../../src/xlog/file/log-file.js'
import {FragileDisk} from './fragile-disk.js'
import {openInstance} from './instance.js'

const snap = (signature) => `snap/${logFileName(signature, 'snap')}`
const xlog = (signature) => `wal/${logFileName(signature, 'xlog')}`
const contents = (disk) => new Map([...disk.files].map(([path, {bytes}]) => [path, bytes.toString('latin1')]))
const edit = (disk, path, change) => disk.put(path, change(Buffer.from(disk.files.get(path).bytes)))
const spoil = (text) => (bytes) => bytes.fill('!', bytes.indexOf(text), bytes.indexOf(text) + 1)

/** A snapshot at LSN 2, and the logs 2 (keys 1, 2), 4 (keys 3, 4) and 6 (keys 5, 6), of which the last is still open. */
async function history() {
  const disk = new FragileDisk()
  const {write, store, wal} = await openInstance(disk)
  await store.checkpoint()
  for (let key = 1; key <= 6; key++) {
    await write([[key, `row ${key}`]])
    if (key === 2 || key === 4) wal.settle({endsFile: true})
  }
  return disk.afterPowerCut()
}

const FAULTS = [
  [
    'a wrong checksum',
    (disk) => edit(disk, xlog(4), spoil('row 3')),
    /4\.xlog is damaged at byte \d+/,
    [1, 2, 4, 5, 6],
  ],
  [
    'a bad last block',
    (disk) => edit(disk, xlog(6), spoil('row 6')),
    /6\.xlog is damaged at byte \d+/,
    [1, 2, 3, 4, 5],
  ],
  ['a missing log', (disk) => disk.removeNow(xlog(4)), /missing before .*6\.xlog: LSN 5 to 6/, [1, 2, 5, 6]],
  ['a missing first log', (disk) => disk.removeNow(xlog(2)), /missing before .*4\.xlog: LSN 3 to 4/, [3, 4, 5, 6]],
  ['a cut log', (disk) => edit(disk, xlog(2), (bytes) => bytes.subarray(0, -9)), /missing .* LSN 4 /, [1, 3, 4, 5, 6]],
  ['an empty log', (disk) => disk.put(xlog(6), Buffer.alloc(0)), /6\.xlog is damaged at byte 0/, [1, 2, 3, 4]],
  [
    'a cut snapshot',
    (disk) => edit(disk, snap(2), (bytes) => bytes.subarray(0, -4)),
    /2\.snap is damaged/,
    [1, 2, 3, 4, 5, 6],
  ],
]

test.each(FAULTS)(
  '%s stops the start and changes nothing, unless recovery is forced',
  async (_, cause, message, keys) => {
    const disk = await history()
    cause(disk)
    const before = contents(disk)
    const refusal = await openInstance(disk).catch((error) => error)
    expect(refusal.message).toMatch(message)
    expect(refusal.suggestions.join()).toContain('ctl salvage')
    expect(contents(disk)).toEqual(before)

    const forced = await openInstance(disk, {forceRecovery: true})
    expect(forced.keys()).toEqual(keys)
    await forced.store.checkpoint()
    expect((await openInstance(disk)).keys()).toEqual(keys)
    expect([...contents(disk).values()]).toEqual(expect.arrayContaining([...before.values()]))
  },
)

test('a torn tail is dropped wherever it ends, and the log goes on after it', async () => {
  const whole = await history()
  const {bytes} = whole.files.get(xlog(6))
  const firstBlock = bytes.indexOf('\n\n') + 2
  const secondBlock = (firstBlock + bytes.length) / 2
  for (const size of [firstBlock, firstBlock + 2, secondBlock - 1, secondBlock + 10, bytes.length - 1]) {
    const disk = whole.afterPowerCut()
    disk.put(xlog(6), bytes.subarray(0, size))
    await (await openInstance(disk)).write([[7]])
    expect((await openInstance(disk)).keys()).toEqual([1, 2, 3, 4, ...(size < secondBlock ? [] : [5]), 7])
  }
})

test('the drafts that a crash left are removed, and a clean stop leaves an empty log', async () => {
  const disk = await history()
  disk.put(`${snap(8)}.inprogress`, Buffer.from('SNAP'))
  for (const key of [7, 8]) {
    const {write, store} = await openInstance(disk)
    await write([[key]])
    store.close()
  }
  expect([...disk.files.keys()].sort()).toEqual([snap(0), snap(2), ...[0, 2, 4, 6, 8, 9, 10].map(xlog)])
  expect((await openInstance(disk)).keys()).toEqual([1, 2, 3, 4, 5, 6, 7, 8])
})

test('files that are not one history are refused, even by force', async () => {
  const [disk, other] = [await history(), await history()]
  const open = (options?) => openInstance(disk, {forceRecovery: true, ...options})
  await expect(open({instanceUuid: 'aaaaaaaa-0000-0000-0000-000000000001'})).rejects.toThrow('Instance UUID mismatch')
  disk.put(xlog(6), other.files.get(xlog(6)).bytes)
  await expect(open()).rejects.toThrow(/6\.xlog is from instance/)
  for (const signature of [0, 2]) disk.removeNow(snap(signature))
  await expect(open()).rejects.toThrow('wal holds logs, but snap has no snapshot')
})

import {randomBytes} from 'node:crypto'
import {existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {gzipSync} from 'node:zlib'
import {create} from 'tar'
import {expect, onTestFinished, test} from 'vitest'
import {writeArchive} from '../../src/backup/archive-writer.js'
import {isBackupArchive, unpackBackup} from '../../src/history/archive/reader.js'
import {copyOfBytes, writeCopy} from '../../src/xlog/file/copy.js'
import {flipByte} from '../support/log-files.js'
import {ctlPath, run} from '../support/process.js'
import {tempDir} from '../support/temp.js'

const SNAP = 'data/00000000000000000000.snap'
const facts = {formatVersion: 1, instance: 'app', instanceUuid: 'u', createdAt: '2024-01-01T00:00:00Z', vclock: {1: 2}}

const entryOf = (path, bytes) => ({path, ...copyOfBytes(bytes)})

async function makeArchive(snapshot = randomBytes(70_000)) {
  const dir = tempDir()
  const path = join(dir, 'app.tar.gz')
  await writeArchive(path, [entryOf('script.lua', Buffer.alloc(0)), entryOf(SNAP, snapshot)], facts)
  return {dir, path, snapshot}
}

/** Unpacks with plain tar, lets `change` alter the files, and packs them again. */
async function repack(change, extraEntries = []) {
  const {dir, path} = await makeArchive()
  const unpacked = join(dir, 'unpacked')
  mkdirSync(unpacked)
  expect((await run('tar', ['xzf', path, '-C', unpacked])).exitCode).toBe(0)
  change(unpacked)
  await create({file: path, cwd: unpacked, gzip: true, preservePaths: true}, ['.', ...extraEntries])
  return path
}

test('an archive is private, and unpacks to what went in', async () => {
  const {dir, path, snapshot} = await makeArchive()
  expect(statSync(path).mode & 0o777).toBe(0o600)
  expect(readdirSync(dir)).toEqual(['app.tar.gz'])
  const backup = await unpackBackup(path)
  expect(readFileSync(join(backup.dataDir, '..', SNAP)).equals(snapshot)).toBe(true)
  expect(backup.manifest).toMatchObject(facts)
  backup.dispose()
  expect(existsSync(backup.dataDir)).toBe(false)
})

test('an archive is known by its contents under any name, and a gzipped log is not one', async () => {
  const {dir, path} = await makeArchive()
  writeFileSync(join(dir, 'copy'), readFileSync(path))
  writeFileSync(join(dir, 'log.xlog.gz'), gzipSync('XLOG\n0.13\n\n'))
  expect(['copy', 'log.xlog.gz', 'absent', '.'].map((name) => isBackupArchive(join(dir, name)))).toEqual([
    true,
    false,
    false,
    false,
  ])
})

test('an archive that plain tar packed again is still whole', async () => {
  const backup = await unpackBackup(await repack(() => undefined))
  expect(backup.manifest.files).toHaveLength(2)
  backup.dispose()
})

test('an archive that is cut short, or has a changed byte, is damaged', async () => {
  const {path} = await makeArchive()
  const whole = readFileSync(path)
  const flipped = (at) => Buffer.from(whole).fill(~whole[at], at, at + 1)
  const cuts = [0, 5, 600, 40_000, whole.length - 30, whole.length - 1].map((size) => whole.subarray(0, size))
  for (const bytes of [...cuts, flipped(0), flipped(50), flipped(30_000), flipped(whole.length - 6)]) {
    writeFileSync(path, bytes)
    await expect(unpackBackup(path)).rejects.toMatchObject({exitCode: 4})
  }
})

test('an archive that there is no room to unpack is not called damaged', async () => {
  const {path} = await makeArchive(Buffer.alloc(2 ** 20))
  const limited = ['-c', 'ulimit -f 1; exec "$@"', 'sh', process.execPath, ctlPath]
  const {exitCode, stderr} = await run('sh', [...limited, 'verify', path])
  expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/cannot unpack .*TMPDIR.*: file too large/)])
})

test('a file that differs from the manifest is named', async () => {
  const path = await repack((dir) => writeFileSync(join(dir, SNAP), 'other'))
  await expect(unpackBackup(path)).rejects.toThrow(`${SNAP} has the wrong checksum`)
})

const editManifest = (change) => (dir) => {
  const manifest = JSON.parse(readFileSync(join(dir, 'manifest.json'), 'utf8'))
  change(manifest)
  writeFileSync(join(dir, 'manifest.json'), JSON.stringify(manifest))
}

test.each([
  ['one other byte in a file', (dir) => flipByte(join(dir, SNAP), 500), `${SNAP} has the wrong checksum`],
  ['another size in its manifest', editManifest(({files}) => files[1].sizeBytes++), `${SNAP} has the wrong checksum`],
  ['a file missing', (dir) => rmSync(join(dir, SNAP)), `${SNAP} is missing`],
  ['a file that is not listed', editManifest(({files}) => files.pop()), `${SNAP}, which is no part`],
  ['a file that has no checksum', editManifest(({files}) => delete files[1].sha256), 'manifest.json is incomplete'],
  ['no list of files', editManifest((manifest) => delete manifest.files), 'manifest.json is incomplete'],
  ['no manifest', (dir) => rmSync(join(dir, 'manifest.json')), 'it has no manifest.json'],
  ['a manifest that is not JSON', (dir) => writeFileSync(join(dir, 'manifest.json'), '{'), 'not valid JSON'],
])('a well-formed archive with %s is damaged', async (_, change, reason) => {
  await expect(unpackBackup(await repack(change))).rejects.toMatchObject({
    exitCode: 4,
    message: expect.stringContaining(reason),
  })
})

test('a file that an archive holds twice is refused', async () => {
  await expect(unpackBackup(await repack(() => undefined, [SNAP]))).rejects.toThrow(`${SNAP}, which is no part`)
})

test('the manifest has the SHA-256 of each file, which only the caller may read once it is unpacked', async () => {
  const backup = await unpackBackup((await makeArchive()).path)
  onTestFinished(backup.dispose)
  const root = join(backup.dataDir, '..')
  const {stdout} = await run('sha256sum', ['script.lua', SNAP], {cwd: root})
  expect(backup.manifest.files.map(({sha256, path}) => `${sha256}  ${path}`)).toEqual(stdout.split('\n'))
  expect([root, join(root, SNAP)].map((path) => statSync(path).mode & 0o777)).toEqual([0o700, 0o600])
})

test('a file that shrinks while it is copied leaves no archive, and no copy', async () => {
  const dir = tempDir()
  const shrunk = {sizeBytes: 10, chunks: [Buffer.alloc(9)]}
  await expect(writeArchive(join(dir, 'a.tar.gz'), [{path: SNAP, ...shrunk}], facts)).rejects.toThrow('changed while')
  expect(() => writeCopy(dir, 'copy.snap', shrunk)).toThrow('changed while')
  expect(readdirSync(dir)).toEqual([])
})

test('links and entries outside the archive are refused', async () => {
  const linked = await repack((dir) => symlinkSync('..', join(dir, 'data/00000000000000000001.xlog')))
  await expect(unpackBackup(linked)).rejects.toThrow('00000000000000000001.xlog, which is no part of a backup')
  const outside = await repack((dir) => writeFileSync(join(dir, '../outside'), ''), ['../outside'])
  await expect(unpackBackup(outside)).rejects.toThrow('../outside, which is no part of a backup')
})

test('a later format version is refused by name', async () => {
  const path = await repack((dir) => writeFileSync(join(dir, 'manifest.json'), '{"formatVersion": 2}'))
  await expect(unpackBackup(path)).rejects.toThrow('format version 2')
})

import {readFileSync, rmSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {gzipSync} from 'node:zlib'
import {vi} from 'vitest'
import {parseFilterFlags} from '../../src/cli/flags/filter.js'
import {parseFormatFlags} from '../../src/cli/flags/format.js'
import {CtlError} from '../../src/errors/ctl-error.js'
import {catLogs} from '../../src/inspect/cat/cat.js'
import {Key} from '../../src/iproto/constants.js'
import {encodeValue} from '../../src/msgpack/values.js'
import {Writer} from '../../src/msgpack/writer.js'
import {crc32c} from '../../src/xlog/block/crc32c.js'
import {endMarker} from '../../src/xlog/block/framing.js'
import {BlockWriter} from '../../src/xlog/block/writer.js'
import {encodeFileHeader} from '../../src/xlog/file/header.js'
import {logFileName} from '../../src/xlog/file/log-file.js'
import {writeRowHeader} from '../../src/xlog/row/row.js'
import {RowType} from '../../src/xlog/row/types.js'
import {Vclock} from '../../src/xlog/vclock.js'

export const INSTANCE = 'aaaaaaaa-0000-4000-8000-000000000001'
/** The time of the row with LSN 0; each later one is a second on. 2023-11-14T22:13:20.25Z. */
export const EPOCH = 1_700_000_000.25

export const hex = (text: string) => Buffer.from(text, 'hex')

/** Encodes a value; a Buffer stands for MessagePack that is already encoded, at any depth of arrays. */
export function pack(value): Buffer {
  if (Buffer.isBuffer(value)) return value
  if (!Array.isArray(value)) return encodeValue(value)
  return Buffer.concat([new Writer().arrayLength(value.length).view(), ...value.map(pack)])
}

export function packMap(pairs): Buffer {
  return Buffer.concat([new Writer().mapLength(pairs.length).view(), ...pairs.flat().map(pack)])
}

const change = (type, spaceId, ...pairs) => ({type, body: packMap([[Key.spaceId, spaceId], ...pairs])})

/** Rows to write. Spread one to override a field of its header. */
export const rows = {
  insert: (space, tuple) => change(RowType.insert, space, [Key.tuple, tuple]),
  replace: (space, tuple) => change(RowType.replace, space, [Key.tuple, tuple]),
  delete: (space, key) => change(RowType.delete, space, [Key.key, key]),
  update: (space, key, operations, base = 1) =>
    change(RowType.update, space, [Key.indexBase, base], [Key.key, key], [Key.tuple, operations]),
  upsert: (space, tuple, operations) =>
    change(RowType.upsert, space, [Key.indexBase, 1], [Key.operations, operations], [Key.tuple, tuple]),
  synchro: (type, lsn) => ({
    type,
    body: packMap([
      [Key.replicaId, 1],
      [Key.lsn, lsn],
    ]),
  }),
  space: (id, name, fields = []) =>
    rows.insert(280, [id, 1, name, 'memtx', 0, {}, fields.map((field) => ({name: field, type: 'any'}))]),
  primaryKey: (id, parts) => rows.insert(288, [id, 0, 'primary', 'tree', {}, parts]),
}

/** `count` inserts into space 512, with keys from `first`. */
export const inserts = (count: number, first = 1) =>
  Array.from({length: count}, (_, at) => rows.insert(512, [first + at, 'value']))

/**
 * The bytes of a file with a block for each item: a row, or a list of rows that are one transaction. LSNs go on from
 * `vclock`. Also gives where each block starts.
 */
export function encodeLog(
  items,
  {kind = 'XLOG', vclock = {}, prev, closed = true, instanceUuid = INSTANCE, version} = {},
) {
  const toVclock = (lsns) => new Vclock(Object.entries(lsns).map(([id, lsn]) => [Number(id), lsn]))
  const position = toVclock(vclock)
  const header = {
    kind,
    format: '0.13',
    version,
    instanceUuid,
    vclock: position.clone(),
    prevVclock: prev && toVclock(prev),
  }
  const parts = [encodeFileHeader(header)]
  const offsets = []
  const blocks = new BlockWriter({compress: true})
  let number = 0
  for (const item of items) {
    let tsn
    ;[item].flat().forEach(({body, raw, replicaId = 1, ...fields}, at, all) => {
      const lsn = fields.lsn ?? position.get(replicaId) + 1
      position.set(replicaId, lsn)
      const inLog = {replicaId, lsn, timestamp: EPOCH + lsn, tsn: (tsn ??= lsn), isCommit: at === all.length - 1}
      const place = kind === 'SNAP' ? {replicaId: 0, lsn: number++, timestamp: EPOCH} : inLog
      if (raw) return blocks.rows().raw(raw)
      writeRowHeader(blocks.rows(), {groupId: replicaId === 0 ? 1 : 0, ...place, ...fields})
      if (body) blocks.rows().raw(body)
    })
    offsets.push(parts.reduce((sum, part) => sum + part.length, 0))
    parts.push(Buffer.from(blocks.take()))
  }
  return {bytes: Buffer.concat([...parts, ...(closed ? [endMarker()] : [])]), offsets, header}
}

/** Writes a log or a snapshot into `dir`, under the name that a server would give it. */
export function writeLog(dir: string, items, options = {}) {
  const {bytes, offsets, header} = encodeLog(items, options)
  const path = join(dir, logFileName(header.vclock.signature, header.kind.toLowerCase()))
  writeFileSync(path, bytes)
  return {path, offsets, bytes}
}

export function gzipInPlace(path: string): void {
  writeFileSync(`${path}.gz`, gzipSync(readFileSync(path)))
  rmSync(path)
}

export function flipByte(path: string, offset: number): void {
  const bytes = readFileSync(path)
  bytes[offset] ^= 0x55
  writeFileSync(path, bytes)
}

const uint32 = (value) => Buffer.from(Uint32Array.of(value).buffer)

/** The parts of a request of format 0.11. */
export const legacy = {
  uint32,
  field: (value) => Buffer.concat([Buffer.of(Buffer.from(value).length), Buffer.from(value)]),
  tuple: (...fields) => Buffer.concat([uint32(fields.length), ...fields.map(legacy.field)]),
}

/** A log of format 0.11, from requests that are each a type and the parts of a body. LSNs start at 2. */
export function encodeLegacyLog(requests): Buffer {
  const encoded = requests.map(([type, ...body], at) => {
    const data = Buffer.concat([hex('feff0200aef37f000001'), Buffer.of(type, 0), ...body])
    const header = Buffer.alloc(24)
    header.writeBigUInt64LE(BigInt(at + 2))
    header.writeDoubleLE(1385327353.25, 8)
    header.writeUInt32LE(data.length, 16)
    header.writeUInt32LE(crc32c(data), 20)
    return Buffer.concat([hex('edab0bba'), uint32(crc32c(header)), header, data])
  })
  return Buffer.concat([Buffer.from('XLOG\n0.11\n\n'), ...encoded, endMarker('0.11')])
}

/** Runs `cat` in this process, which is much cheaper than a child. `flags` are as on the command line. */
export async function cat(paths, flags = {}) {
  const chunks = []
  let stderr = ''
  const spy = vi.spyOn(process.stderr, 'write').mockImplementation((text) => ((stderr += text), true))
  let exitCode
  try {
    const options = {...flags, filter: parseFilterFlags(flags), format: parseFormatFlags(flags)}
    exitCode = await catLogs([paths].flat(), options, {write: (bytes) => chunks.push(Buffer.from(bytes))})
  } catch (error) {
    if (!(error instanceof CtlError)) throw error
    exitCode = error.exitCode
    stderr += [error.message, ...error.suggestions].join('\n')
  } finally {
    spy.mockRestore()
  }
  const bytes = Buffer.concat(chunks)
  const stdout = bytes.toString()
  const lines = stdout.split('\n').slice(0, -1)
  return {exitCode, bytes, stdout, stderr, lines, lsns: lines.map((line) => Number(/lsn"?: ?(\d+)/.exec(line)?.[1]))}
}

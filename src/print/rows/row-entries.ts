import {Key} from '../../iproto/constants.js'
import {Cursor} from '../../msgpack/cursor.js'
import {MpType} from '../../msgpack/types.js'
import {LimitError} from '../../msgpack/writer.js'
import {bodyKeyNames, OTHER_HEADER_KEYS, type KeyNames} from '../../xlog/row/key-names.js'
import type {Row} from '../../xlog/row/row.js'
import {RowFlag} from '../../xlog/row/types.js'
import {formatValue} from '../values/format-value.js'

/** A key of a header or a body, and where its value is in the row's bytes. */
export interface Entry {
  /** Undefined if the key is no integer. */
  key: number | undefined
  /** The key's name, or else the key itself as text. */
  label: string
  valueStart: number
}

const {type, sync, replicaId, lsn, timestamp, groupId, tsn, flags} = Key
const DECODED_HEADER_KEYS: unknown[] = [type, sync, replicaId, lsn, timestamp, groupId, tsn, flags]

/** Tarantool defines about a hundred. */
const MAX_ENTRIES = 10_000

function entriesAt(row: Row, start: number, names: KeyNames): Entry[] {
  const cursor = new Cursor(row.bytes, start, row.end)
  const length = cursor.readMapLength()
  if (length > MAX_ENTRIES) throw new LimitError(`its header or its body has more than ${MAX_ENTRIES} keys`)
  return Array.from({length}, () => {
    const isNumber = cursor.peekType() === MpType.uint
    const text = formatValue(cursor.readRaw(), 'readable')
    const key = isNumber ? Number(text) : undefined
    const valueStart = cursor.pos
    cursor.skip()
    return {key, label: names[key ?? -1] ?? text, valueStart}
  })
}

/** The entries of the header that Row has no field for. */
export function otherHeaderEntries(row: Row): Entry[] {
  if (!row.hasOtherKeys) return []
  return entriesAt(row, row.start, OTHER_HEADER_KEYS).filter(({key}) => !DECODED_HEADER_KEYS.includes(key))
}

/** Undefined if the body is absent or is not a map. */
export function bodyEntries(row: Row): Entry[] | undefined {
  if (row.bodyStart === row.end || new Cursor(row.bytes, row.bodyStart).peekType() !== MpType.map) return undefined
  return entriesAt(row, row.bodyStart, bodyKeyNames(row.type) ?? {})
}

/** The header's flags other than `commit`, as names and values; the bits with no name are one number. */
export function otherFlags(row: Row): [label: string, value: boolean | number][] {
  const named = RowFlag.commit | RowFlag.waitSync | RowFlag.waitAck
  const entries: [string, boolean | number][] = [
    ['wait_sync', (row.flags & RowFlag.waitSync) !== 0],
    ['wait_ack', (row.flags & RowFlag.waitAck) !== 0],
    ['flags', row.flags - (row.flags & named)],
  ]
  return entries.filter(([, value]) => value)
}

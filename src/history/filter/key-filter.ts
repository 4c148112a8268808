import {Cursor} from '../../msgpack/cursor.js'
import {decodeDatetime} from '../../msgpack/datetime.js'
import {decodeDecimal} from '../../msgpack/decimal.js'
import {followPath, MISSING} from '../../msgpack/tuple/fields.js'
import {ExtType, MpType, MsgpackError} from '../../msgpack/types.js'
import {formatUuid} from '../../msgpack/uuid.js'
import type {Row} from '../../xlog/row/row.js'
import type {KeyPart} from '../schema/schema.js'

/** One spelling for each number, so that `1`, `1.0` and `10e-1` are equal; undefined if the text is no number. */
export function canonicalNumber(text: string): string | undefined {
  const match = /^([+-]?)(\d+)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(text)
  if (!match) return undefined
  const [, sign, whole = '', fraction = '', exponent = '0'] = match
  const digits = `${whole}${fraction}`.replace(/^0+/, '')
  const significant = digits.replace(/0+$/, '')
  if (significant === '') return '0'
  const power = Number(exponent) - fraction.length + digits.length - significant.length
  return `${sign === '-' ? '-' : ''}${significant}e${power}`
}

/** One part of the key, as typed. It takes the type of the stored value that it is compared with. */
class TypedPart {
  private readonly bytes: Buffer
  private readonly number: string | undefined
  private readonly approximate: number

  constructor(private readonly text: string) {
    this.bytes = Buffer.from(text)
    this.number = canonicalNumber(text)
    this.approximate = Number(text)
  }

  matches(cursor: Cursor, collate: KeyPart['collate'], untyped: boolean): boolean {
    switch (cursor.peekType()) {
      case MpType.uint:
      case MpType.int:
        return this.equalsInteger(cursor.readInteger())
      case MpType.float:
      case MpType.double:
        return this.number !== undefined && cursor.readDouble() === this.approximate
      case MpType.boolean:
        return String(cursor.readBoolean()) === this.text
      case MpType.string:
      case MpType.binary:
        return collate ? collate(cursor.readString(), this.text) === 0 : this.equalsBytes(cursor, untyped)
      case MpType.extension:
        return this.equalsExtension(cursor.readExtension())
      default:
        return false
    }
  }

  private equalsInteger(value: number | bigint): boolean {
    return Number(value) === this.approximate && canonicalNumber(String(value)) === this.number
  }

  private equalsBytes(cursor: Cursor, untyped: boolean): boolean {
    const stored = cursor.readBytes()
    if (stored.equals(this.bytes)) return true
    if (!untyped || (stored.length !== 4 && stored.length !== 8)) return false
    return this.equalsInteger(stored.length === 4 ? stored.readUint32LE() : stored.readBigUint64LE())
  }

  private equalsExtension({type, payload}: {type: number; payload: Buffer}): boolean {
    if (type === ExtType.uuid) return formatUuid(payload) === this.text.toLowerCase()
    if (type === ExtType.datetime) return datetimeMs(payload) === Date.parse(this.text)
    if (type !== ExtType.decimal) return false
    const {negative, digits, scale} = decodeDecimal(payload)
    return canonicalNumber(`${negative ? '-' : ''}${digits}e${-scale}`) === this.number
  }
}

function datetimeMs(payload: Buffer): number {
  const {seconds, nanoseconds} = decodeDatetime(payload)
  return Number(seconds) * 1000 + Math.floor(nanoseconds / 1e6)
}

/** Chooses the rows of one primary key. Fewer parts than the key has choose every key that starts with them. */
export class KeyFilter {
  private readonly parts: TypedPart[]
  private readonly cursor = new Cursor(Buffer.alloc(0))

  constructor(parts: readonly string[]) {
    this.parts = parts.map((text) => new TypedPart(text))
  }

  /** With no `primaryKey`, the key is taken to be the first fields of the tuple. */
  matches(row: Row, primaryKey: readonly KeyPart[] | undefined): boolean {
    const hasKey = row.keyEnd !== 0
    if (!hasKey && row.tupleEnd === 0) return false
    try {
      return this.parts.every((part, at) => {
        const stored = primaryKey ? primaryKey[at] : {steps: [at]}
        const pos =
          stored &&
          (hasKey ? followPath(row.bytes, row.keyStart, [at]) : followPath(row.bytes, row.tupleStart, stored.steps))
        if (pos === undefined || pos === MISSING) return false
        return part.matches(this.cursor.reset(row.bytes, pos, row.end), stored?.collate, row.legacy !== undefined)
      })
    } catch (error) {
      if (error instanceof MsgpackError) return false
      throw error
    }
  }
}

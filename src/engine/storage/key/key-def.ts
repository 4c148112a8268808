import type {Writer} from '../../../msgpack/writer.js'
import {boxError} from '../box-error.js'
import type {Collation, FieldType, PartDef} from '../schema/definitions.js'
import {typeMask, valueFits, type TypeMask} from '../tuple/field-types.js'
import {fieldAt, firstItem, followPath, isNull, itemCount, MISSING, skip} from '../../../msgpack/tuple/fields.js'
import {ANY_INDEX, parseJsonPath, type PathStep} from '../../../msgpack/tuple/json-path.js'
import {compareValues} from './compare-values.js'

export class KeyPart {
  readonly fieldNo: number
  readonly type: FieldType
  readonly mask: TypeMask
  readonly collate: Collation['compare']
  readonly steps: readonly PathStep[]

  constructor(readonly def: PartDef) {
    this.fieldNo = def.fieldNo
    this.type = def.type
    this.mask = typeMask(def.type, def.isNullable)
    this.collate = def.collation?.compare
    this.steps = parseJsonPath(def.path ?? '').steps
  }

  /** The offset of the part's value in the tuple at `start`, or MISSING. */
  locate(bytes: Buffer, start: number): number {
    const pos = fieldAt(bytes, start, this.fieldNo)
    return this.steps.length === 0 ? pos : followPath(bytes, pos, this.steps)
  }
}

export function isMultikey(part: PartDef): boolean {
  return parseJsonPath(part.path ?? '').steps.includes(ANY_INDEX)
}

/** A text on which two parts agree if they name the same value, however their paths are spelled. */
export function placeOf({fieldNo, path}: Pick<PartDef, 'fieldNo' | 'path'>): string {
  return path === undefined ? String(fieldNo) : JSON.stringify([fieldNo, ...parseJsonPath(path).steps])
}

export function copyValue(out: Writer, bytes: Buffer, pos: number): void {
  if (pos === MISSING) out.nil()
  else out.raw(bytes, pos, skip(bytes, pos))
}

/** The parts by which tuples are told apart and put in order. */
export class KeyDef {
  readonly parts: readonly KeyPart[]

  /** @param uniquePartCount Tuples that agree on this many parts are equal, unless one of those parts is null. */
  constructor(
    parts: readonly PartDef[],
    readonly uniquePartCount = parts.length,
  ) {
    this.parts = parts.map((part) => new KeyPart(part))
  }

  /** Checks the types of a key, which has no more parts than this definition. */
  validateParts(bytes: Buffer, keyStart: number, allowsNull = true): void {
    const count = itemCount(bytes, keyStart)
    for (let i = 0, pos = firstItem(bytes, keyStart); i < count; i++) {
      if (i > 0) pos = skip(bytes, pos)
      const part = this.parts[i]!
      const fits = valueFits(part.mask, bytes, pos) && (allowsNull || !isNull(bytes, pos))
      if (!fits) throw boxError('KEY_PART_TYPE', i, part.type)
    }
  }

  validateFullKey(bytes: Buffer, keyStart: number, allowsNull = true): void {
    const count = itemCount(bytes, keyStart)
    if (count !== this.parts.length) throw boxError('EXACT_MATCH', this.parts.length, count)
    this.validateParts(bytes, keyStart, allowsNull)
  }

  /** Appends the key of the tuple at `start`. */
  extract(out: Writer, bytes: Buffer, start: number): void {
    out.arrayLength(this.parts.length)
    for (const part of this.parts) copyValue(out, bytes, part.locate(bytes, start))
  }

  compareTuples(a: Buffer, aStart: number, b: Buffer, bStart: number): number {
    let sawNull = false
    for (let i = 0; i < this.parts.length && (i < this.uniquePartCount || sawNull); i++) {
      const part = this.parts[i]!
      const aPos = part.locate(a, aStart)
      const order = compareValues(a, aPos, b, part.locate(b, bStart), part.collate)
      if (order !== 0) return order
      sawNull ||= isNull(a, aPos)
    }
    return 0
  }
}

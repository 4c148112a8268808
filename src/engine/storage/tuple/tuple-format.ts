import {MpType} from '../../../msgpack/types.js'
import {boxError} from '../box-error.js'
import type {FieldDef, PartDef} from '../schema/definitions.js'
import {valueFits} from './field-types.js'
import {
  fieldAt,
  firstItem,
  followPath,
  itemCount,
  MISSING,
  skip,
  stringAt,
  typeAt,
} from '../../../msgpack/tuple/fields.js'
import {FormatNode} from './format-node.js'
import {ANY_INDEX, MAX_PATH_STEPS, parseJsonPath} from '../../../msgpack/tuple/json-path.js'

let lastFormatId = 0

/** What a space's format and indexes together demand of its tuples. */
export class TupleFormat {
  /** Never reused; a space gets a new format whenever its definition or its indexes change. */
  readonly id = ++lastFormatId
  /** Field numbers, from 0. */
  readonly fieldNumbers: ReadonlyMap<string, number>
  readonly fields: FormatNode[] = []
  /** What Tarantool adds to each tuple for the offsets of indexed fields, and counts towards its size. */
  readonly fieldMapBytes: number
  /** The top-level fields up to the last one that is required. */
  private readonly minFieldCount: number
  /** The fields up to the last one that can have a wrong type. */
  private readonly typedFieldCount: number
  private readonly requiredNested: FormatNode[]

  /** Throws if the definitions contradict one another. */
  constructor(
    fieldDefs: readonly FieldDef[],
    keys: readonly (readonly PartDef[])[] = [],
    private readonly exactFieldCount = 0,
  ) {
    this.fieldNumbers = new Map(fieldDefs.map((field, fieldNo) => [field.name, fieldNo]))
    fieldDefs.forEach((field, fieldNo) => this.field(fieldNo).constrain(field.type, field.isNullable))
    const withOffset = new Set<FormatNode>()
    for (const parts of keys) {
      const isSequential = parts.every((part, i) => part.fieldNo === i && part.path === undefined)
      for (const part of parts) {
        const node = parseJsonPath(part.path ?? '').steps.reduce((at, step) => at.child(step), this.field(part.fieldNo))
        node.applyPart(part)
        if (!isSequential && (part.fieldNo > 0 || part.path !== undefined)) withOffset.add(node)
      }
    }
    this.fieldMapBytes = withOffset.size * 4
    this.minFieldCount = this.fields.findLastIndex((field) => field.isRequired) + 1
    this.typedFieldCount = this.fields.findLastIndex((field) => field.type !== 'any') + 1
    this.requiredNested = this.fields.flatMap(requiredBelow)
  }

  /**
   * Throws unless the array at `start` is a tuple of this format.
   * @param wasStored It comes from a snapshot, and may lack a field that an index, since dropped, had made optional.
   */
  validate(bytes: Buffer, start: number, wasStored = false): void {
    const count = itemCount(bytes, start)
    if (this.exactFieldCount > 0 && count !== this.exactFieldCount) {
      throw boxError('EXACT_FIELD_COUNT', count, this.exactFieldCount)
    }
    const checked = Math.min(count, this.typedFieldCount)
    for (let fieldNo = 0, pos = firstItem(bytes, start); fieldNo < checked; fieldNo++) {
      if (fieldNo > 0) pos = skip(bytes, pos)
      checkValue(this.fields[fieldNo]!, bytes, pos)
    }
    if (count < this.minFieldCount) {
      const missing = this.fields.slice(count).find((field) => field.isRequired && (!wasStored || field.isKeyPart))
      if (missing) throw boxError('FIELD_MISSING', missing.label)
    }
    if (this.requiredNested.length > 0) checkPresent(this.requiredNested, 0, bytes, start)
  }

  /** Whether tuples of the older format need no check against this one. */
  admitsAllOf(older: TupleFormat): boolean {
    if (this.exactFieldCount !== older.exactFieldCount) return false
    return this.fields.every((field, fieldNo) => field.admitsAllOf(older.fields[fieldNo]))
  }

  private field(fieldNo: number): FormatNode {
    while (this.fields.length <= fieldNo) this.fields.push(new FormatNode([this.fields.length]))
    return this.fields[fieldNo]!
  }
}

/** The required values under a node, but for those under `[*]`, which are required of each element instead. */
function requiredBelow(node: FormatNode): FormatNode[] {
  if (!node.children || node.children.has(ANY_INDEX)) return []
  return [...node.children.values()].flatMap((child) => (child.isRequired ? [child] : requiredBelow(child)))
}

function checkPresent(nodes: readonly FormatNode[], depth: number, bytes: Buffer, pos: number): void {
  const missing = nodes.find((node) => followPath(bytes, pos, node.path.slice(depth)) === MISSING)
  if (missing) throw boxError('FIELD_MISSING', missing.label)
}

function checkValue(node: FormatNode, bytes: Buffer, pos: number): void {
  if (!valueFits(node.mask, bytes, pos)) throw boxError('FIELD_TYPE', node.label, node.type)
  if (!node.children) return
  if (node.type === 'map') checkPairs(node, bytes, pos)
  else checkElements(node, bytes, pos)
}

function checkPairs(node: FormatNode, bytes: Buffer, start: number): void {
  for (let left = itemCount(bytes, start), pos = firstItem(bytes, start); left > 0; left--) {
    const child = typeAt(bytes, pos) === MpType.string ? node.children!.get(stringAt(bytes, pos)) : undefined
    if (child) checkValue(child, bytes, skip(bytes, pos))
    pos = skip(bytes, pos, 2)
  }
}

function checkElements(node: FormatNode, bytes: Buffer, start: number): void {
  const each = node.children!.get(ANY_INDEX)
  const required = each ? requiredBelow(each) : []
  const count = itemCount(bytes, start)
  for (let index = 0, pos = firstItem(bytes, start); index < count; index++, pos = skip(bytes, pos)) {
    const child = each ?? node.children!.get(index)
    if (child) checkValue(child, bytes, pos)
    if (each) checkPresent(required, each.path.length, bytes, pos)
  }
}

/** `tuple['a.b[1]']`: the offset of the value, or -1. A field's whole name wins over reading it as a path. */
export function findByPath(tuple: Buffer, path: string, format: TupleFormat | undefined): number {
  const named = format?.fieldNumbers.get(path)
  if (named !== undefined) return fieldAt(tuple, 0, named)
  const {steps, errorAt} = parseJsonPath(path)
  if (steps.length > MAX_PATH_STEPS) throw boxError('ILLEGAL_PARAMS', `the path has more than ${MAX_PATH_STEPS} steps`)
  const [first, ...rest] = steps
  const fieldNo = typeof first === 'string' ? format?.fieldNumbers.get(first) : first
  return errorAt > 0 || fieldNo === undefined ? MISSING : followPath(tuple, 0, [fieldNo, ...rest])
}

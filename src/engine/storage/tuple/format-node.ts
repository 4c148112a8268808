import {boxError} from '../box-error.js'
import type {FieldType, PartDef} from '../schema/definitions.js'
import {typeContains, typeMask, type TypeMask} from './field-types.js'
import {ANY_INDEX, formatStep, type PathStep} from '../../../msgpack/tuple/json-path.js'

/** What a format demands of one field, or of one value nested in a field. */
export class FormatNode {
  type: FieldType = 'any'
  isNullable = true
  mask: TypeMask = -1
  isKeyPart = false
  children: Map<PathStep, FormatNode> | undefined = undefined

  /** @param path The steps from the tuple to this value. */
  constructor(readonly path: readonly PathStep[]) {}

  /** The node's name in messages. */
  get label(): string {
    return this.path.length === 1 ? String(Number(this.path[0]) + 1) : this.path.map(formatStep).join('')
  }

  get isRequired(): boolean {
    return !this.isNullable && !this.children
  }

  /** A value that a path goes through may be missing, but never nil. */
  constrain(type: FieldType, isNullable: boolean): void {
    this.type = type
    this.isNullable = isNullable
    this.mask = typeMask(type, isNullable && !this.children)
  }

  /** Takes the stricter of the node's demands and the part's. */
  applyPart(part: PartDef): void {
    const isNarrower = typeContains(this.type, part.type)
    if (!isNarrower && !typeContains(part.type, this.type)) {
      const name = this.isKeyPart ? 'INDEX_PART_TYPE_MISMATCH' : 'FORMAT_MISMATCH_INDEX_PART'
      throw boxError(name, this.label, this.type, part.type)
    }
    this.constrain(isNarrower ? part.type : this.type, this.isNullable && part.isNullable)
    this.isKeyPart = true
  }

  /** The node one step down, made if need be. The step decides whether this one is an array or a map. */
  child(step: PathStep): FormatNode {
    const type = typeof step === 'string' ? 'map' : 'array'
    if (!typeContains(this.type, type)) throw boxError('INDEX_PART_TYPE_MISMATCH', this.label, this.type, type)
    const children = (this.children ??= new Map<PathStep, FormatNode>())
    this.constrain(type, this.isNullable)
    if (children.size > 0 && children.has(ANY_INDEX) !== (step === ANY_INDEX)) {
      throw boxError('MULTIKEY_INDEX_MISMATCH', this.label)
    }
    const child = children.get(step) ?? new FormatNode([...this.path, step])
    children.set(step, child)
    return child
  }

  /** Whether every value that passes `older` passes this node too. */
  admitsAllOf(older: FormatNode | undefined): boolean {
    if (!older) return this.type === 'any' && this.isNullable
    if (older.mask & ~this.mask || (this.isRequired && !older.isRequired)) return false
    return [...(this.children ?? [])].every(([step, child]) => child.admitsAllOf(older.children?.get(step)))
  }
}

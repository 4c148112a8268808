import type {Dice} from './dice.js'
import {fieldTypeOf, list, SCALAR_TYPES, type Shape} from './values.js'

export interface Field {
  name: string
  shape: Shape
  isNullable: boolean
}

export interface IndexPlan {
  name: string
  type: 'tree' | 'hash' | 'bitset' | 'rtree'
  /** What a key holds. */
  keyShapes: Shape[]
  options: string
}

/** What the generator means a space to be. The engines may refuse any of it, as long as both do. */
export interface SpacePlan {
  fields: Field[]
  indexes: IndexPlan[]
}

const COMMON_SHAPES: Shape[] = ['unsigned', 'unsigned', 'string', 'string', 'integer', 'number', 'list', 'map', 'point']

export function planFields(dice: Dice): Field[] {
  return dice.several(2, 6, (position) => ({
    name: `f${position + 1}`,
    shape: dice.pick<Shape>(
      position === 0 ? ['unsigned', 'unsigned', ...SCALAR_TYPES] : [...COMMON_SHAPES, ...SCALAR_TYPES, 'any'],
    ),
    isNullable: position > 0 && dice.chance(0.25),
  }))
}

export function formatOf(dice: Dice, fields: Field[]): string {
  const declared = dice.chance(0.75) ? fields : fields.slice(0, dice.between(0, fields.length))
  return list(
    declared.map(({name, shape, isNullable}) => {
      const type = dice.chance(0.9) ? fieldTypeOf(shape) : dice.pick(['any', 'scalar', 'number'])
      return `{'${name}', '${type}'${isNullable ? ', is_nullable = true' : ''}}`
    }),
  )
}

function planPart(dice: Dice, fields: Field[], number: number): {text: string; shape: Shape} {
  const field = fields[number - 1]!
  const inner: Partial<Record<Shape, [Shape, string][]>> = {
    map: [
      ['unsigned', 'a'],
      ['string', 'b[1]'],
      ['string', 'b[*]'],
    ],
    list: [['unsigned', '[*]']],
    point: [['unsigned', '[2]']],
    any: [['scalar', '']],
  }
  const [shape, path] = dice.pick(inner[field.shape] ?? [[field.shape, ''] as [Shape, string]])
  const items = [dice.chance(0.85) ? String(number) : `'${field.name}'`, `'${dice.chance(0.95) ? shape : 'scalar'}'`]
  if (path) items.push(`path = '${path}'`)
  if (dice.chance(field.isNullable ? 0.9 : 0.02)) items.push('is_nullable = true')
  const isText = shape === 'string' || shape === 'scalar'
  if (dice.chance(isText ? 0.4 : 0.005)) items.push(`collation = '${dice.pick(['unicode', 'unicode_ci', 'binary'])}'`)
  return {text: list(items), shape}
}

function planSpecialIndex(dice: Dice, fields: Field[], name: string): IndexPlan | undefined {
  const number = dice.between(2, fields.length)
  const {shape} = fields[number - 1]!
  const type = shape === 'point' ? 'rtree' : shape === 'unsigned' || shape === 'string' ? 'bitset' : undefined
  const options = `{type = '${type}', parts = {${number}, '${fieldTypeOf(shape)}'}}`
  return type && {name, type, keyShapes: [shape], options}
}

export function planIndex(dice: Dice, fields: Field[], id: number): IndexPlan {
  const name = `i${id}`
  const special = id > 0 && dice.chance(0.4) && planSpecialIndex(dice, fields, name)
  if (special) return special
  const numbers = dice.several(1, dice.pick([1, 1, 2, 3]), () => dice.between(1, fields.length))
  if (id === 0) numbers[0] = 1
  const usable = [...new Set(numbers)].filter((number) => id > 0 || !fields[number - 1]!.isNullable)
  const parts = usable.map((number) => planPart(dice, fields, number))
  // Tarantool 2.6 hashes a decimal by its bytes, and so fails to find an equal number.
  const holdsDecimals = parts.some(({shape}) => ['decimal', 'number', 'scalar'].includes(shape))
  const type = !holdsDecimals && dice.chance(0.3) ? 'hash' : 'tree'
  const isUnique = id === 0 || dice.chance(type === 'hash' ? 0.95 : 0.25)
  const sequence = id === 0 && dice.chance(0.15) ? ', sequence = true' : ''
  const options = `{type = '${type}', unique = ${isUnique}, parts = ${list(parts.map(({text}) => text))}${sequence}}`
  return {name, type, keyShapes: parts.map(({shape}) => shape), options}
}

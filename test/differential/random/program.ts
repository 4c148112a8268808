import {Dice} from './dice.js'
import {formatOf, planFields, planIndex, type IndexPlan, type SpacePlan} from './schemas.js'
import {likelyValueOf, list, valueOf, type Shape} from './values.js'

const ITERATORS = {
  tree: ['EQ', 'REQ', 'ALL', 'LT', 'LE', 'GE', 'GT'],
  // What follows a key in a HASH index depends on the hash function.
  hash: ['EQ', 'EQ', 'ALL', 'LT'],
  bitset: ['EQ', 'ALL', 'BITS_ALL_SET', 'BITS_ANY_SET', 'BITS_ALL_NOT_SET', 'GE'],
  rtree: ['EQ', 'ALL', 'LT', 'LE', 'GE', 'GT', 'OVERLAPS', 'NEIGHBOR'],
}

/** Writes the statements that make one space, use it and drop it. */
class Scenario {
  private readonly plan: SpacePlan

  constructor(private readonly dice: Dice) {
    const fields = planFields(dice)
    this.plan = {fields, indexes: dice.several(1, 4, (id) => planIndex(dice, fields, id))}
  }

  statements(count: number): string[] {
    const {dice, plan} = this
    const extra = dice.weighted([
      [8, () => ''],
      [1, () => `, field_count = ${plan.fields.length}`],
      [1, () => dice.pick([', temporary = true', ', is_local = true'])],
    ])
    return [
      `s = box.schema.space.create('s', {format = ${formatOf(dice, plan.fields)}${extra}})`,
      ...plan.indexes.map(({name, options}) => `s:create_index('${name}', ${options})`),
      "s.index[0] or s:create_index('i0', {parts = {1, 'scalar'}})",
      ...Array.from({length: count}, () => this.step()).flat(),
      ...plan.indexes.map(({name}) => `s.index.${name} and find(s.index.${name})`),
      's:len(), s:bsize(), s:drop()',
      // An alter that fails in Tarantool 2.6 takes the sequence off the space, and leaves it behind.
      "box.schema.sequence.drop('s_seq', {if_exists = true})",
    ]
  }

  private step(): string[] {
    return this.dice.weighted<string[]>([
      [55, () => [this.change()]],
      [35, () => [this.read()]],
      [4, () => this.transaction()],
      [3, () => [this.schemaChange()]],
      [3, () => [`box.tuple.new(${this.tuple()}):${this.dice.pick(['update', 'upsert'])}(${this.operations()})`]],
    ])
  }

  private change(): string {
    return this.dice.weighted([
      [3, () => `s:insert(${this.tuple()})`],
      [4, () => `s:replace(${this.tuple()})`],
      [2, () => `s:upsert(${this.tuple()}, ${this.operations()})`],
      [4, () => `s:update(${this.key(this.plan.indexes[0]!, true)}, ${this.operations()})`],
      [1, () => this.onIndex((index, at) => `${at}:update(${this.key(index, true)}, ${this.operations()})`)],
      [1, () => this.onIndex((index, at) => `${at}:delete(${this.key(index, true)})`)],
    ])
  }

  private read(): string {
    const {dice} = this
    return this.onIndex((index, at) => {
      const search = `${this.key(index, false)}, {iterator = '${dice.pick(ITERATORS[index.type])}'`
      const page = `, offset = ${dice.between(0, 2)}, limit = ${dice.between(0, 4)}`
      return dice.weighted([
        [4, () => `find(${at}, ${search}})`],
        [2, () => `(${at}.type == 'TREE' and ${at}:select(${search}${page}}))`],
        [2, () => `walk(${at}, ${search}})`],
        [2, () => `${at}:count(${search}}), ${at}:len()`],
        [2, () => `${at}:get(${this.key(index, true)})`],
        [1, () => `${at}:${dice.pick(['min', 'max'])}(${this.key(index, false)})`],
      ])
    })
  }

  private transaction(): string[] {
    const {dice} = this
    const work = () => dice.several(1, 3, () => (dice.chance(0.8) ? this.change() : this.read()))
    const undone = dice.chance(0.5) ? ['point = box.savepoint()', ...work(), 'box.rollback_to_savepoint(point)'] : []
    return ['box.begin()', ...work(), ...undone, ...work(), dice.pick(['box.commit()', 'box.rollback()'])]
  }

  private schemaChange(): string {
    const {dice, plan} = this
    const id = dice.between(0, plan.indexes.length)
    const replan = () => (plan.indexes[id] = planIndex(dice, plan.fields, id))
    const at = `s.index.i${id}`
    return dice.weighted([
      [2, () => `s:format(${formatOf(dice, plan.fields)})`],
      [
        4,
        () => `(${at} and ${at}.alter or function(_, o) s:create_index('i${id}', o) end)(${at}, ${replan().options})`,
      ],
      [1, () => `${at} and ${at}.id > 0 and ${at}:drop()`],
      [1, () => 's:truncate()'],
    ])
  }

  private onIndex(make: (index: IndexPlan, at: string) => string): string {
    const index = this.dice.pick(this.plan.indexes)
    return `s.index.${index.name} and ${make(index, `s.index.${index.name}`)}`
  }

  private tuple(): string {
    const {dice} = this
    const values = this.plan.fields.map(({shape, isNullable}) => likelyValueOf(dice, shape, isNullable))
    if (dice.chance(0.05)) values.pop()
    else if (dice.chance(0.1)) values.push(valueOf(dice, 'any'))
    return list(values)
  }

  private key({keyShapes}: IndexPlan, isFull: boolean): string {
    const {dice} = this
    const shapes = isFull && dice.chance(0.97) ? keyShapes : keyShapes.slice(0, dice.between(0, keyShapes.length + 1))
    if (shapes[0] === 'point') return valueOf(dice, 'point')
    return list(shapes.map((shape) => likelyValueOf(dice, shape, dice.chance(0.2))))
  }

  private operations(): string {
    const operations = this.dice.several(1, this.dice.pick([1, 1, 2, 4]), () => this.operation())
    // Tarantool 2.6 crashes on a path into a table that the same request has set, so such a table comes last.
    const setsTable = operations.findIndex((operation) => operation.endsWith('}}'))
    return list(setsTable < 0 ? operations : operations.slice(0, setsTable + 1))
  }

  /** A field as an operation names it, and what is likely to be there. */
  private target(): [string, Shape] {
    const {dice} = this
    const {fields} = this.plan
    const number = dice.between(dice.chance(0.1) ? 0 : 2, fields.length + (dice.chance(0.2) ? 2 : 0))
    const shape = fields[number - 1]?.shape ?? 'any'
    const root = dice.pick([`f${number}`, `[${number}]`])
    if (shape === 'map' && dice.chance(0.7)) {
      const [path, inner] = dice.pick<[string, Shape]>([
        ['.a', 'unsigned'],
        ['.b', 'list'],
        ['.b[1]', 'string'],
        ['["b"][2]', 'string'],
        ['.c', 'any'],
        ['.c.d', 'any'],
      ])
      return [`'${root}${path}'`, inner]
    }
    if (shape === 'list' && dice.chance(0.7)) return [`'${root}[${dice.between(1, 4)}]'`, 'unsigned']
    return [dice.pick([String(number), String(number), String(number - fields.length - 1), `'${root}'`]), shape]
  }

  private operation(): string {
    const {dice} = this
    const [field, shape] = this.target()
    const isNumeric = ['unsigned', 'integer', 'number', 'double', 'decimal'].includes(shape)
    const splice = () => `${dice.between(-4, 4)}, ${dice.between(-2, 3)}, ${dice.pick(["''", "'x'", "'yz'"])}`
    return dice.weighted([
      [5, () => `{'=', ${field}, ${likelyValueOf(dice, shape, dice.chance(0.3))}}`],
      [
        isNumeric ? 6 : 0.3,
        () => `{'${dice.pick(['+', '-'])}', ${field}, ${likelyValueOf(dice, isNumeric ? shape : 'number')}}`,
      ],
      [
        shape === 'unsigned' ? 3 : 0.2,
        () => `{'${dice.pick(['&', '|', '^'])}', ${field}, ${likelyValueOf(dice, 'unsigned')}}`,
      ],
      [shape === 'string' ? 5 : 0.2, () => `{':', ${field}, ${splice()}}`],
      [1, () => `{'!', ${field}, ${valueOf(dice, shape)}}`],
      [1, () => `{'#', ${field}, ${dice.pick([1, 1, 1, 2, 0])}}`],
      [0.1, () => dice.pick([`{'?', ${field}, 1}`, `{'=', ${field}}`, '{}', `{'=', true, 1}`])],
    ])
  }
}

/** Lua statements, one a line, for runner.lua. They go through several random spaces. */
export function randomProgram(seed: number, spaceCount = 8, stepsPerSpace = 70): string[] {
  const dice = new Dice(seed)
  return Array.from({length: spaceCount}, () => new Scenario(dice).statements(stepsPerSpace)).flat()
}

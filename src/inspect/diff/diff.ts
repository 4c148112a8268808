import {isDeepStrictEqual} from 'node:util'
import {UsageError} from '../../errors/ctl-error.js'
import {callOver} from '../../iproto/lua-call.js'
import {quoteName} from '../../print/text/quoting.js'
import {withProgress} from '../../terminal/progress.js'
import {Matcher, NEW, OLD, type OnDifference} from './matcher.js'
import {openSide, type Side, type SideRequest, type Space} from './side.js'
import {keyPathsOf, TupleReader, type KeyPaths} from './tuple-reader.js'

/** Null is for the side that lacks the object. */
export interface SchemaDifference {
  object: string
  old: string | null
  new: string | null
}

export interface SpaceReport {
  space: string
  oldTuples: number
  newTuples: number
  removed: number
  added: number
  changed: number
}

export interface DiffReport {
  equal: boolean
  old: string
  new: string
  schema: SchemaDifference[]
  spaces: SpaceReport[]
  /** The spaces whose tuples are each instance's own, and were not compared. */
  skipped: string[]
  /** The running servers that took writes while they were read. */
  written: string[]
}

/** Takes the differences as they are found. */
export interface DiffListener {
  schema(difference: SchemaDifference): void
  tuple(space: string, older: Buffer | undefined, newer: Buffer | undefined): void
}

type Sides = [older: Side, newer: Side]

function compareSchemas(sides: Sides): SchemaDifference[] {
  const [older, newer] = sides.map(({definitions}) => new Map(definitions.map((entry) => [entry.object, entry])))
  return [...new Set([...older!.keys(), ...newer!.keys()])].flatMap((object) => {
    const pair = [older!.get(object), newer!.get(object)]
    const [before = null, after = null] = pair.map((entry) => (entry?.isSecret ? '(hidden)' : entry?.text))
    return pair[0]?.text === pair[1]?.text ? [] : {object, old: before, new: after}
  })
}

/** Sides in one order cancel out as they come, and fall into step again after a tuple that only one has. */
async function pairTuples(older: TupleReader, newer: TupleReader, paths: KeyPaths | undefined, report: OnDifference) {
  const matcher = new Matcher(report)
  while (!older.isDone || !newer.isDone) {
    await older.fill()
    await newer.fill()
    while (older.skipToDifference(newer)) {
      const [oldKey, newKey] = [older.key(paths), newer.key(paths)]
      const [isOldBehind, isNewBehind] = [matcher.awaits(OLD, oldKey), matcher.awaits(NEW, newKey)]
      if (isOldBehind || !isNewBehind) matcher.add(OLD, oldKey, older.take())
      if (isNewBehind || !isOldBehind) matcher.add(NEW, newKey, newer.take())
    }
    while (newer.isDone && older.hasTuple) matcher.add(OLD, older.key(paths), older.take())
    while (older.isDone && newer.hasTuple) matcher.add(NEW, newer.key(paths), newer.take())
  }
  matcher.finish()
}

const bytesOf = (tuple: string | undefined) => (tuple === undefined ? undefined : Buffer.from(tuple, 'latin1'))

async function compareSpace(name: string, sides: Sides, listener: DiffListener): Promise<SpaceReport> {
  const [oldSpace, newSpace] = sides.map(({spaces}) => spaces.find((space) => space.name === name))
  const [older, newer] = [new TupleReader(sides[OLD], oldSpace), new TupleReader(sides[NEW], newSpace)]
  const counts = {removed: 0, added: 0, changed: 0}
  const report: OnDifference = (before, after) => {
    counts[after === undefined ? 'removed' : before === undefined ? 'added' : 'changed']++
    listener.tuple(name, bytesOf(before), bytesOf(after))
  }
  const paths = keyPathsOf(oldSpace)
  await pairTuples(older, newer, isDeepStrictEqual(paths, keyPathsOf(newSpace)) ? paths : undefined, report)
  return {space: name, oldTuples: older.count, newTuples: newer.count, ...counts}
}

async function compareSides(sides: Sides, chosen: SideRequest['spaces'], listener: DiffListener): Promise<DiffReport> {
  const [older, newer] = sides
  const all = [...older.spaces, ...newer.spaces]
  const unknown = chosen?.find((wanted) => !all.some(({id, name}) => wanted === id || wanted === name))
  if (unknown !== undefined) {
    throw new UsageError(`neither side has a space ${quoteName(String(unknown))} of the application's`, [
      'leave out --space: --summary then lists the spaces, and the system ones count as the schema',
    ])
  }
  const schema = compareSchemas(sides)
  for (const difference of schema) listener.schema(difference)

  const isOwn = ({isLocal, isTemporary}: Space) => !chosen && (isTemporary || (isLocal && older.uuid !== newer.uuid))
  const skipped = new Set(all.filter(isOwn).map(({name}) => name))
  const spaces: SpaceReport[] = []
  for (const name of new Set(all.map((space) => space.name))) {
    if (!skipped.has(name)) spaces.push(await compareSpace(name, sides, listener))
  }
  const written: string[] = []
  for (const {isLive, channel, signature, label} of sides) {
    if (isLive && (await callOver(channel, 'return box.info.signature', {})) !== signature) written.push(label)
  }
  const equal = schema.length === 0 && spaces.every(({removed, added, changed}) => removed + added + changed === 0)
  return {equal, old: older.label, new: newer.label, schema, spaces, skipped: [...skipped], written}
}

/** Compares two sources or servers by their schemas, and by the bytes of their tuples. */
export async function diff(older: SideRequest, newer: SideRequest, listener: DiffListener): Promise<DiffReport> {
  const opened = await withProgress((progress) =>
    Promise.allSettled([openSide(older, progress), openSide(newer, progress)]),
  )
  const sides = opened.flatMap((result) => (result.status === 'fulfilled' ? result.value : []))
  try {
    for (const result of opened) if (result.status === 'rejected') throw result.reason
    return await compareSides(sides as Sides, older.spaces, listener)
  } finally {
    await Promise.all(sides.map((side) => side.close()))
  }
}

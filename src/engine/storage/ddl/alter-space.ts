import {BoxError, boxError} from '../box-error.js'
import {createIndex} from '../indexes/create-index.js'
import type {Index} from '../indexes/index.js'
import {isMultikey, placeOf} from '../key/key-def.js'
import type {IndexDef, PartDef, SpaceDef} from '../schema/definitions.js'
import {isSystemSpace} from '../schema/system-spaces.js'
import type {Space} from '../space.js'
import {TupleFormat} from '../tuple/tuple-format.js'
import type {DdlContext} from './ddl-context.js'
import {checkIndexMemory, Postponed, SpaceScan, TUPLES_PER_STEP} from './space-scan.js'

export function formatOf(def: SpaceDef, indexDefs: readonly IndexDef[]): TupleFormat {
  const keys = indexDefs.filter((index) => index.functionId === 0).map((index) => index.parts)
  return new TupleFormat(def.fields, keys, def.fieldCount)
}

function hasSameOrder(a: IndexDef, b: IndexDef): boolean {
  const traits = ['type', 'isUnique', 'dimension', 'distance', 'functionId'] as const
  const isSamePart = (part: PartDef, i: number) =>
    placeOf(part) === placeOf(b.parts[i]!) && part.collation === b.parts[i]!.collation
  return (
    a === b ||
    (traits.every((trait) => a[trait] === b[trait]) && a.parts.length === b.parts.length && a.parts.every(isSamePart))
  )
}

/** A plain tree orders values of all types alike; the entries of the other indexes depend on the parts' types. */
function keepsEntries(a: IndexDef, b: IndexDef): boolean {
  if (!hasSameOrder(a, b)) return false
  if (a === b || (a.type === 'TREE' && a.functionId === 0 && !a.parts.some(isMultikey))) return true
  return a.parts.every((part, i) => part.type === b.parts[i]!.type && part.isNullable === b.parts[i]!.isNullable)
}

/** Tarantool yields while it goes through a space's tuples, which a transaction with earlier changes cannot survive. */
function checkMayScan(context: DdlContext, work: string): void {
  if (!context.isReplayed && context.caller.txn?.statements[0] !== context.statement) {
    throw boxError('MULTISTATEMENT_TRANSACTION', work)
  }
}

/** The first tuple that a new format refuses. */
function findMisfit(space: Space, format: TupleFormat): {position: number; error: BoxError} | undefined {
  const tuples = space.tuples()
  let position = 0
  try {
    for (; position < tuples.length; position++) {
      format.validate(space.store.bytes(tuples[position]!), space.store.start(tuples[position]!))
    }
    return undefined
  } catch (error) {
    if (error instanceof BoxError) return {position, error}
    throw error
  }
}

/** Puts the given indexes in place of the space's own, until a rollback. Those left out are freed at commit. */
function install(context: DdlContext, space: Space, layout: Space['layout']): void {
  const {indexes} = space
  context.statement.addEffect({
    settle: () => indexes.filter((index) => !layout.indexes.includes(index)).forEach((index) => index.destroy()),
  })
  // As in Tarantool, which makes the space anew.
  context.assign(space.runsTriggers, true, (value) => (space.runsTriggers = value))
  context.assign(space.layout, layout, (value) => {
    space.layout = value
    context.schema.spaces.set(space.def.id, space)
  })
}

function addEmptyIndex(context: DdlContext, space: Space, def: IndexDef, primary: IndexDef): Index {
  const index = createIndex(space, def, primary, context.host.keyFunctions)
  context.statement.addEffect({undo: () => index.destroy()})
  return index
}

/** A replicated row was accepted by its master, so it waits for its turn. */
function checkNotScanned({request}: DdlContext, {scan, def}: Space): void {
  if (!scan || scan === request.scan) return
  if (request.origin && request.mayWait) throw new Postponed(scan.closed)
  throw boxError('ALTER_SPACE', def.name, 'the space is already being modified')
}

/** What a change takes: new indexes, and the format that the tuples must be checked against, if they must. */
interface Work {
  defs: readonly IndexDef[]
  primary: IndexDef | undefined
  format: TupleFormat | undefined
}

function buildAtOnce(context: DdlContext, space: Space, {defs, primary, format}: Work): Index[] {
  const misfit = format && findMisfit(space, format)
  const indexes = defs.map((def) => {
    const index = addEmptyIndex(context, space, def, primary!)
    if (space.sizeBytes === 0 || (def.id > 0 && space.defersSecondaries)) return index
    // A duplicate among the tuples before a misfit is the error that Tarantool meets first.
    index.build(space.tuples().subarray(0, misfit?.position))
    checkIndexMemory(space, index)
    return index
  })
  if (misfit) throw misfit.error
  return indexes
}

/** The statement is undone for the wait, so it must be all that its transaction has done. */
function isWorthWaiting({request, caller}: DdlContext, space: Space, {defs, format}: Work): boolean {
  const isLong = (defs.length > 0 || format) && space.sizeBytes > 0 && space.primary.size >= TUPLES_PER_STEP
  return Boolean(isLong) && request.mayWait && caller.txn?.statements.length === 1 && !isSystemSpace(space.def.id)
}

/** Postpones the request for a scan, and takes the scan's indexes when the request comes again. */
function buildInSteps(context: DdlContext, space: Space, {defs, primary, format}: Work): readonly Index[] {
  const {request, host} = context
  const built = request.scan?.isOpen ? request.scan.finish() : undefined
  for (const index of built ?? []) context.statement.addEffect({undo: () => index.destroy()})
  // A collation may have been replaced meanwhile.
  if (built?.length === defs.length && built.every((index, i) => keepsEntries(index.def, defs[i]!))) return built
  const indexes = defs.map((def) => createIndex(space, def, primary!, host.keyFunctions))
  request.scan = new SpaceScan(space, format, indexes)
  throw new Postponed()
}

/** Gives a space a new definition and set of indexes, checking its tuples and building what has changed. */
export function alterSpace(context: DdlContext, space: Space, def: SpaceDef, indexDefs: readonly IndexDef[]): void {
  checkNotScanned(context, space)
  const format = formatOf(def, indexDefs)
  const isEmpty = space.sizeBytes === 0
  const [primary] = indexDefs
  const keepsPrimary = primary !== undefined && space.indexes.length > 0 && keepsEntries(space.primary.def, primary)
  const reordered = indexDefs.some((wanted) => {
    const existing = space.index(wanted.id)
    return !existing || !hasSameOrder(existing.def, wanted)
  })
  if (!isEmpty && reordered) checkMayScan(context, 'index build')
  // Dropping an index must always work, although it can make the root field of its path required again.
  const needsCheck = !isEmpty && indexDefs.length >= space.indexes.length && !format.admitsAllOf(space.format)
  if (needsCheck) checkMayScan(context, 'space format check')
  const defs = indexDefs.filter((wanted) => {
    const existing = space.index(wanted.id)
    return !existing || !keepsPrimary || !keepsEntries(existing.def, wanted)
  })
  const work = {defs, primary, format: needsCheck ? format : undefined}
  const build = context.request.scan?.isOpen || isWorthWaiting(context, space, work) ? buildInSteps : buildAtOnce
  const built = build(context, space, work)
  const olderPrimary = space.indexes[0]?.def
  const indexes = indexDefs.map((wanted) => {
    if (defs.includes(wanted)) return built[defs.indexOf(wanted)]!
    const existing = space.index(wanted.id)!
    if (existing.def !== wanted || olderPrimary !== primary) {
      context.statement.addEffect({undo: existing.redefine.bind(existing, existing.def, olderPrimary!)})
      existing.redefine(wanted, primary!)
    }
    return existing
  })
  install(context, space, {def, format, indexes})
}

/** Drops every tuple of a space, which is left with new, empty indexes. */
export function clearSpace(context: DdlContext, space: Space, indexDefs: readonly IndexDef[]): void {
  checkNotScanned(context, space)
  const tuples = space.tuples()
  context.statement.addEffect({settle: () => tuples.forEach((tuple) => space.store.release(tuple))})
  context.assign(space.sizeBytes, 0, (value) => (space.sizeBytes = value))
  const indexes = indexDefs.map((def) => addEmptyIndex(context, space, def, indexDefs[0]!))
  install(context, space, {def: space.def, format: formatOf(space.def, indexDefs), indexes})
}

export function indexDefsOf(space: Space): IndexDef[] {
  return space.indexes.map((index) => index.def)
}

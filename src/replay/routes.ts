import {CtlError, UsageError} from '../errors/ctl-error.js'
import {isSystemSpace} from '../xlog/system-spaces.js'
import type {SourceSpace} from './source/source-spaces.js'
import type {SpaceUse} from './source/survey.js'
import type {TargetSpace} from './target/catalog.js'

/** One `--map-space`; each side is an id or a name. */
export interface SpaceMapping {
  from: number | string
  to: number | string
}

/** Where the rows of one space of the source go. */
export interface Route {
  use: SpaceUse
  mapping: SpaceMapping | undefined
  /** The space that the target has now. */
  target: TargetSpace | undefined
  /** `created` by the play's own schema rows; `mismatch` if the target has another space under the id. */
  status: 'present' | 'created' | 'missing' | 'mismatch'
}

export function parseMappings(texts: readonly string[]): SpaceMapping[] {
  const idOrName = (text: string) => (/^\d+$/.test(text) ? Number(text) : text)
  const mappings = texts.map((text) => {
    const [, from, to] = /^([^=]+)=(.+)$/.exec(text) ?? []
    if (from !== undefined && to !== undefined) return {from: idOrName(from), to: idOrName(to)}
    throw new UsageError(`--map-space ${text} is not of the form OLD=NEW`, [
      'write it as orders=orders_copy or 512=600',
    ])
  })
  const twice = mappings.find(({from}, at) => mappings.findIndex((other) => other.from === from) < at)
  if (twice) throw new UsageError(`--map-space names ${twice.from} twice`, ['keep one of the two'])
  return mappings
}

export function describeSpace({id, names}: SourceSpace): string {
  return names.length === 0 ? `space ${id}` : `space ${id} (${names.at(-1)!})`
}

function findSpace(spaces: ReadonlyMap<number, TargetSpace>, idOrName: number | string): TargetSpace | undefined {
  return typeof idOrName === 'number' ? spaces.get(idOrName) : [...spaces.values()].find(({name}) => name === idOrName)
}

function statusOf({space, isCreated}: SpaceUse, target: TargetSpace | undefined): Route['status'] {
  if (!target) return isCreated ? 'created' : 'missing'
  // The target may be as the source was before a rename, or after it.
  return space.names.length === 0 || space.names.includes(target.name) ? 'present' : 'mismatch'
}

/** Routes every space that the play touches, in the order in which it first does. */
export function planRoutes(
  uses: Iterable<SpaceUse>,
  mappings: readonly SpaceMapping[],
  targetSpaces: ReadonlyMap<number, TargetSpace>,
): Route[] {
  const standing = new Map(targetSpaces)
  const touchesData = ({rows, truncates}: SpaceUse) => rows + truncates > 0
  return [...uses]
    .filter((use) => !isSystemSpace(use.space.id) || touchesData(use))
    .map((use) => {
      const {id, names} = use.space
      const mapping = mappings.find(({from}) => from === id || names.includes(String(from)))
      const target = mapping ? findSpace(targetSpaces, mapping.to) : standing.get(id)
      if (mapping) return {use, mapping, target, status: target ? 'present' : 'missing'}
      if (use.isDropped) standing.delete(id)
      return {use, mapping, target, status: statusOf(use, target)}
    })
}

function explain(route: Route, targetSpaces: ReadonlyMap<number, TargetSpace>): {problem: string; advice: string} {
  const {use, mapping, target} = route
  const source = describeSpace(use.space)
  if (mapping) return {problem: `the target has no space ${mapping.to}`, advice: 'create it, or mend --map-space'}
  const problem = target
    ? `${source} of the source is "${target.name}" in the target`
    : `${source} is not in the target`
  const namesake = use.space.names.map((name) => findSpace(targetSpaces, name)).findLast(Boolean)
  if (namesake) {
    return {problem, advice: `send its rows to the space of its name: --map-space ${use.space.id}=${namesake.id}`}
  }
  if (target) return {problem, advice: `say where its rows go, as in --map-space ${use.space.id}=NAME`}
  return {
    problem,
    advice: 'create it and give this user a right to it, add --show-system, or choose others with --space',
  }
}

/** The error that keeps a play from starting, if any space has nowhere to go. */
export function routingFailure(
  routes: readonly Route[],
  targetSpaces: ReadonlyMap<number, TargetSpace>,
): CtlError | undefined {
  const faults = routes
    .filter(({status}) => status === 'missing' || status === 'mismatch')
    .map((route) => explain(route, targetSpaces))
  if (faults.length === 0) return undefined
  const message = [...new Set(faults.map(({problem}) => problem))].join('; ')
  return new CtlError(`${message}. Nothing was applied`, [...new Set(faults.map(({advice}) => advice))])
}

/** A mistyped OLD would let rows into the very space that they were to be kept out of. */
export function checkMappings(
  mappings: readonly SpaceMapping[],
  routes: readonly Route[],
  sourceNames: readonly string[],
): void {
  const unknown = mappings.find(
    (mapping) => !sourceNames.includes(String(mapping.from)) && !routes.some((route) => route.mapping === mapping),
  )
  if (!unknown || routes.length === 0) return
  throw new CtlError(`--map-space ${unknown.from}=${unknown.to}: no row to be played is in a space ${unknown.from}`, [
    `mend it or leave it out; the rows are in ${routes.map((route) => describeSpace(route.use.space)).join(', ')}`,
  ])
}

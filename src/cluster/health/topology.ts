import {isBrokenLink, rowsBetween} from '../../instance/status/replica-set.js'
import type {Look, Sighting} from './look.js'

/** A member, and those that get their rows from it. */
export interface Branch {
  name: string
  isWriter: boolean | undefined
  /** Against all the writers, or else against the member above it. */
  rowsBehind: number
  followers: Branch[]
}

const lists = ({report}: Sighting, {uuid}: Sighting) => report?.peers.some((peer) => peer.uuid === uuid) ?? false

/** The replica sets among the members. */
export function setsOf(look: Look): Sighting[][] {
  const left = new Set(look.values())
  const sets: Sighting[][] = []
  for (const first of left) {
    left.delete(first)
    const set = [first]
    for (const member of set) {
      for (const other of left) {
        if ((lists(member, other) || lists(other, member)) && left.delete(other)) set.push(other)
      }
    }
    sets.push(set)
  }
  return sets
}

/** Whether a working link brings rows straight from one member to another. */
function feeds(from: Sighting, to: Sighting): boolean {
  const link = to.report
    ? to.report.peers.find(({uuid}) => uuid === from.uuid)?.upstream
    : from.report?.peers.find(({uuid}) => uuid === to.uuid)?.downstream
  return link !== undefined && !isBrokenLink(link)
}

export function sourceUuids({report}: Sighting): string[] {
  return report?.peers.filter(({upstream}) => upstream).map(({uuid}) => uuid) ?? []
}

/** The member, and those whose rows can get to it over any number of working links. */
export function suppliersOf(set: Sighting[], member: Sighting): Sighting[] {
  const found = new Set([member])
  for (const to of found) for (const from of set) if (!found.has(from) && feeds(from, to)) found.add(from)
  return [...found]
}

/** A set as trees: each writer is a root, and so is a member that no working link feeds. */
export function branchesOf(set: Sighting[]): Branch[] {
  const writers = set.filter(({isWriter}) => isWriter)
  const isFed = (member: Sighting) => set.some((other) => feeds(other, member))
  const placed = new Set(writers)
  const grow = (member: Sighting, above?: Sighting): Branch => {
    placed.add(member)
    const followers = set.filter((other) => !placed.has(other) && feeds(member, other))
    for (const follower of followers) placed.add(follower)
    const ahead = writers.length > 0 ? writers : [above ?? member]
    return {
      name: member.name,
      isWriter: member.isWriter,
      rowsBehind: Math.max(...ahead.map(({vclock}) => rowsBetween(vclock, member.vclock))),
      followers: followers.map((follower) => grow(follower, member)),
    }
  }
  const roots = writers.map((writer) => grow(writer))
  for (const member of [...set.filter((each) => !isFed(each)), ...set]) {
    if (!placed.has(member)) roots.push(grow(member))
  }
  return roots
}

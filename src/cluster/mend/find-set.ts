import type {Instance} from '../../config/instance.js'
import {UsageError} from '../../errors/ctl-error.js'
import {formatAddress, hidePassword, parseUri} from '../../iproto/uri.js'
import {isAnswering, withReport} from '../member.js'
import {findReplicaSet, localMember, replicaSetOf, type ReplicaSet, type SetOptions} from '../replica-set.js'
import {readNotes} from './notes.js'

/** `from` is another member, for when the one to mend is down and does not lead to its set. */
export type MendOptions = SetOptions & {from?: string | undefined}

export async function setToMend(instance: Instance, options: MendOptions): Promise<ReplicaSet> {
  const from = options.from ?? readNotes(instance)?.from
  if (from === undefined || instance.launch.kind === 'cluster') return replicaSetOf(instance, options)
  const named = await withReport(localMember(instance))
  const {members} = await findReplicaSet(from, options)
  const others = members.filter(
    (member) => member.instance?.name !== instance.name && (isAnswering(member) || member.uuid !== named.uuid),
  )
  return {named, members: [named, ...others]}
}

/** The set of `from`, with the member named that has this uuid or address. */
export async function setWithAbsent(name: string, from: string, options: SetOptions): Promise<ReplicaSet> {
  const set = await findReplicaSet(from, options)
  const address = parseUri(name)?.address
  const spellings = [name, address && formatAddress(address)].filter((spelling) => spelling !== undefined)
  const named = set.members.find((member) => spellings.some((each) => each === member.name || each === member.uuid))
  if (named) return {...set, named}
  const isRegistered = set.members.some(({report}) => report?.peers.some(({uuid}) => uuid === name))
  const absent = {name, uuid: name}
  if (isRegistered) return {...set, named: absent, members: [...set.members, absent]}
  throw new UsageError(`the set of ${set.named.name} has no member "${hidePassword(name)}"`, [
    `name one of ${set.members.map((member) => member.name).join(', ')}, or give a uuid from _cluster`,
  ])
}

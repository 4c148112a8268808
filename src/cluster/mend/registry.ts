import {CtlError} from '../../errors/ctl-error.js'
import {callMember, isAnswering, type Answering, type Member} from '../member.js'
import {waitFor, type Step} from '../plan.js'
import registryQuery from './registry.lua'

interface Registry {
  rows: {uuid: string; name?: string}[]
  consumers: string[]
}

export function askRegistry(member: Member): Promise<Registry> {
  return callMember(member, registryQuery)
}

/** The uuids under which the set may know a member. One that a running member has is never among them. */
export async function uuidsOf(member: Member, others: Member[], writer: Answering, earlier: string[] = []) {
  const {rows} = await askRegistry(writer)
  const byName = rows.filter(({name}) => name !== undefined && name === member.key).map(({uuid}) => uuid)
  const uuids = new Set([...earlier, ...byName, ...(member.uuid === undefined ? [] : [member.uuid])])
  return [...uuids].filter((uuid) => !others.some(({report}) => report?.uuid === uuid))
}

/** Ends once no running member has such a row, or keeps xlogs for it. */
export function unregistering(name: string, uuids: string[], writer: Answering, others: Member[]): Step {
  const obstacle = async (member: Member) => {
    const {rows, consumers} = await askRegistry(member)
    const traces = [...rows.map(({uuid}) => uuid), ...consumers]
    if (!traces.some((trace) => uuids.some((uuid) => trace.includes(uuid)))) return undefined
    return new CtlError(`${member.name} still keeps xlogs for ${name}`, [
      `check in \`ctl status --replication\` that ${member.name} follows ${writer.name}, and that ${name} is stopped`,
    ])
  }
  // One with a broken link cannot get the deletion, and may be the next to be mended.
  const isFollowing = (member: Member) =>
    member === writer ||
    (isAnswering(member) && member.report.peers.some(({upstream}) => /^(follow|sync)/.test(upstream?.status ?? '')))
  return {
    text: `delete ${name} from _cluster on ${writer.name}, and see that no xlogs are kept for it`,
    async run(context) {
      await callMember(writer, registryQuery, {argument: {remove: uuids}, timeoutMs: context.timeoutMs})
      for (const member of others) {
        if (isFollowing(member)) await waitFor(() => obstacle(member), context)
        else if (member.report ?? member.instance) {
          context.warn(`${member.name} is not replicating now, and learns of this only once it does`)
        }
      }
    },
  }
}

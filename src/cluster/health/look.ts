import {describeTarget} from '../../console/target.js'
import {CtlError} from '../../errors/ctl-error.js'
import {spellPeer, type ReplicationReport} from '../../instance/status/replica-set.js'
import {Client} from '../../iproto/client.js'
import {RequestType} from '../../iproto/constants.js'
import {dial} from '../../iproto/dial.js'
import type {Address} from '../../iproto/uri.js'
import {decodeBallot} from '../../replication/messages.js'
import {sourcesOf} from '../addresses.js'
import type {Answer} from '../member.js'

/** What is known of one member: all if it is a target, else what it tells anyone, or what it has acknowledged. */
export interface Sighting {
  uuid: string
  name: string
  vclock: ReplicationReport['vclock']
  /** Undefined if only its acknowledgements are known. */
  isWriter?: boolean
  report?: ReplicationReport
}

/** The members at about one moment, by uuid. */
export type Look = Map<string, Sighting>

/** Every server tells its vclock and whether it takes writes to anyone, with no password. */
async function askBallot(uuid: string, address: Address, timeoutMs: number) {
  try {
    const dialled = await dial(address, timeoutMs)
    const client = await Client.over(dialled, {address})
    const deadline = setTimeout(() => client.abort(), timeoutMs)
    try {
      if (dialled.greeting.instanceUuid !== uuid) return undefined
      const {vclock, isReadOnly, isBusy} = decodeBallot((await client.request(RequestType.vote)).body)
      return {vclock: Object.fromEntries(vclock.entries()), isWriter: !isReadOnly && !isBusy}
    } finally {
      clearTimeout(deadline)
      client.close()
    }
  } catch (error) {
    if (error instanceof CtlError) return undefined
    throw error
  }
}

/** Adds to the targets their peers. After an `earlier` look, a source that was silent then is not waited for again. */
export async function lookAround(answers: Answer[], timeoutMs: number, earlier?: Look): Promise<Look> {
  const look: Look = new Map()
  for (const {target, report} of answers) {
    const {uuid, vclock, readOnly} = report
    if (!look.has(uuid)) look.set(uuid, {uuid, name: describeTarget(target), vclock, isWriter: !readOnly, report})
  }
  const peers = answers.flatMap(({report}) => report.peers).filter(({uuid}) => !look.has(uuid))
  const addresses = new Map(answers.flatMap(sourcesOf).map(({uuid, address}) => [uuid, address]))
  const names = new Map(peers.flatMap(({uuid, upstream}) => (upstream?.peer ? [[uuid, spellPeer(upstream.peer)]] : [])))
  await Promise.all(
    [...names].map(async ([uuid, name]) => {
      const address = addresses.get(uuid)
      const wasSilent = earlier && earlier.get(uuid)?.isWriter === undefined
      const ballot = address && !wasSilent && (await askBallot(uuid, address, timeoutMs))
      if (ballot) look.set(uuid, {uuid, name, ...ballot})
    }),
  )
  for (const {uuid, downstream} of peers) {
    if (look.has(uuid) || !downstream?.vclock || downstream.status === 'stopped') continue
    look.set(uuid, {uuid, name: names.get(uuid) ?? uuid, vclock: downstream.vclock})
  }
  return look
}

import {createHash} from 'node:crypto'
import {ignoreProblem} from '../../history/problem.js'
import {RowReader} from '../../history/row-reader.js'
import type {LogFile} from '../../xlog/file/log-file.js'
import type {Row} from '../../xlog/row/row.js'
import {RowType} from '../../xlog/row/types.js'
import type {Vclock} from '../../xlog/vclock.js'
import {callMember, type Answering} from '../member.js'
import digestsQuery from './row-digests.lua'

const DIGEST_LENGTH = 6
const FILE_TIMEOUT_MS = 600_000

/** Another member's xlogs, which are asked about the rows of each replica in the order of their LSNs. */
export interface PeerLog {
  /** Whether its row of that LSN makes the same change; undefined if it has no such row in its xlogs. */
  agrees(own: Row): boolean | undefined
  close?(): void
}

export class LocalLog implements PeerLog {
  private readonly readers = new Map<number, {reader: RowReader; row: Row | undefined}>()

  constructor(private readonly xlogs: LogFile[]) {}

  agrees(own: Row): boolean | undefined {
    const at = this.readers.get(own.replicaId) ?? this.open(own.replicaId)
    while (at.row && (at.row.replicaId !== own.replicaId || at.row.lsn < own.lsn)) at.row = at.reader.next()
    const {row} = at
    if (row?.lsn !== own.lsn) return undefined
    // Each server stamps a row with its own time, and may encode the body anew.
    const isSame = (part: 'key' | 'tuple' | 'operations') => row[part]?.equals(own[part] ?? Buffer.of()) ?? !own[part]
    return (
      row.type === own.type && row.spaceId === own.spaceId && (['key', 'tuple', 'operations'] as const).every(isSame)
    )
  }

  close(): void {
    for (const {reader} of this.readers.values()) reader.close()
  }

  private open(replicaId: number) {
    const reader = new RowReader({xlogs: this.xlogs}, ignoreProblem)
    return this.readers.set(replicaId, {reader, row: reader.next()}).get(replicaId)!
  }
}

interface Run {
  replicaId: number
  first: number
  digests: string
}

function digestOf(row: Row): string {
  const hash = createHash('md5').update(String(row.spaceId))
  for (const part of [row.key, row.type === RowType.update ? row.operations : row.tuple]) if (part) hash.update(part)
  return hash.digest('hex').slice(0, DIGEST_LENGTH)
}

/** The rows past `after` of a member on another host, which reads its own files. */
export async function remoteLog(peer: Answering, after: Vclock): Promise<PeerLog> {
  const runs: Run[] = []
  for (const file of await callMember<string[]>(peer, digestsQuery)) {
    const argument = {file, after: after.toJSON(), last: peer.report.vclock, length: DIGEST_LENGTH}
    runs.push(...(await callMember<Run[]>(peer, digestsQuery, {argument, timeoutMs: FILE_TIMEOUT_MS})))
  }
  return {
    agrees(own) {
      const offsetIn = ({first}: Run) => (own.lsn - first) * DIGEST_LENGTH
      const run = runs.find((one) => one.replicaId === own.replicaId && one.digests[offsetIn(one)] !== undefined)
      return run?.digests.startsWith(digestOf(own), offsetIn(run))
    },
  }
}

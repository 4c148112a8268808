/** The bodies and frames of replication. Vclocks travel without their local component. */
import {Key, RequestType} from '../iproto/constants.js'
import {beginFrame, endFrame, findKey} from '../iproto/frames.js'
import {Cursor} from '../msgpack/cursor.js'
import {Writer} from '../msgpack/writer.js'
import {writeRowHeader, type RowHeader} from '../xlog/row/row.js'
import {Vclock} from '../xlog/vclock.js'

/** The Tarantool whose protocol ctl and its engine speak. Peers choose their features by it. */
export const PROTOCOL_VERSION = '2.6.0'

/** A version such as `2.11.9-0-g54ae` as the one number that the protocol has for it. */
export function versionId(version: string): number {
  const [major = 0, minor = 0, patch = 0] = version.split('.').map((part) => parseInt(part))
  return (major << 16) | (minor << 8) | patch
}

/** What an instance says of itself, so that a new replica set can agree on who starts it. */
export interface Ballot {
  /** The `read_only` option. */
  isReadOnly: boolean
  /** It takes no writes just now, for whatever reason. */
  isBusy: boolean
  vclock: Vclock
  oldestVclock: Vclock
}
const BallotKey = {isReadOnly: 1, vclock: 2, oldestVclock: 3, isBusy: 4} as const

/** The body of JOIN, REGISTER or SUBSCRIBE. */
export interface PeerRequest {
  instanceUuid: string
  /** Under a cluster config. */
  instanceName?: string | undefined
  vclock: Vclock
  isAnonymous: boolean
  /** The replicas whose rows it does not want. */
  excludedIds: number[]
}

function read<T>(map: Buffer, key: number, readValue: (cursor: Cursor) => T): T | undefined {
  const encoded = findKey(map, key)
  return encoded && readValue(new Cursor(encoded))
}

export function readVclock(map: Buffer, key: number = Key.vclock): Vclock {
  return read(map, key, (cursor) => Vclock.decode(cursor).withoutLocal()) ?? new Vclock()
}

export const readText = (map: Buffer, key: number) => read(map, key, (cursor) => cursor.readString())
const readFlag = (map: Buffer, key: number) => read(map, key, (cursor) => cursor.readBoolean()) ?? false
const readIds = (cursor: Cursor) => Array.from({length: cursor.readArrayLength()}, () => cursor.readUint())

function writeVclock(out: Writer, key: number, vclock: Vclock): Writer {
  vclock.withoutLocal().encode(out.integer(key))
  return out
}

export function encodePosition(vclock: Vclock, replicasetUuid?: string): Buffer {
  const out = writeVclock(new Writer().mapLength(replicasetUuid === undefined ? 1 : 2), Key.vclock, vclock)
  if (replicasetUuid !== undefined) out.integer(Key.replicasetUuid).string(replicasetUuid)
  return out.view()
}

export function encodeAck(vclock: Vclock): Buffer {
  return new Writer().mapLength(1).integer(Key.type).integer(RequestType.ok).raw(encodePosition(vclock)).view()
}

export function encodeBallot(ballot: Ballot): Buffer {
  const out = new Writer().mapLength(1).integer(Key.ballot).mapLength(4)
  out.integer(BallotKey.isReadOnly).boolean(ballot.isReadOnly).integer(BallotKey.isBusy).boolean(ballot.isBusy)
  writeVclock(out, BallotKey.vclock, ballot.vclock)
  return writeVclock(out, BallotKey.oldestVclock, ballot.oldestVclock).view()
}

export function decodeBallot(body: Buffer): Ballot {
  const ballot = findKey(body, Key.ballot) ?? Buffer.alloc(0)
  return {
    isReadOnly: readFlag(ballot, BallotKey.isReadOnly),
    isBusy: readFlag(ballot, BallotKey.isBusy),
    vclock: readVclock(ballot, BallotKey.vclock),
    oldestVclock: readVclock(ballot, BallotKey.oldestVclock),
  }
}

/** The body of FETCH_SNAPSHOT. A master tells of its term and its leader only to a peer that gives a version. */
export function encodeFetchRequest(): Buffer {
  return new Writer().mapLength(1).integer(Key.serverVersion).integer(versionId(PROTOCOL_VERSION)).view()
}

export function encodePeerRequest(request: PeerRequest, replicasetUuid?: string): Buffer {
  const {instanceName} = request
  const out = new Writer().mapLength(5 + Number(replicasetUuid !== undefined) + Number(instanceName !== undefined))
  out
    .integer(Key.instanceUuid)
    .string(request.instanceUuid)
    .integer(Key.serverVersion)
    .integer(versionId(PROTOCOL_VERSION))
  out.integer(Key.replicaAnon).boolean(request.isAnonymous)
  out.integer(Key.idFilter).arrayLength(request.excludedIds.length)
  for (const id of request.excludedIds) out.integer(id)
  if (instanceName !== undefined) out.integer(Key.instanceName).string(instanceName)
  if (replicasetUuid !== undefined) out.integer(Key.replicasetUuid).string(replicasetUuid)
  return writeVclock(out, Key.vclock, request.vclock).view()
}

/** Throws MsgpackError. */
export function decodePeerRequest(body: Buffer): PeerRequest {
  return {
    instanceUuid: readText(body, Key.instanceUuid)?.toLowerCase() ?? '',
    instanceName: readText(body, Key.instanceName),
    vclock: readVclock(body),
    isAnonymous: readFlag(body, Key.replicaAnon),
    excludedIds: read(body, Key.idFilter, readIds) ?? [],
  }
}

export const BARE_HEADER: Readonly<RowHeader> = {type: RequestType.ok, replicaId: 0, groupId: 0, lsn: 0, timestamp: 0}

export function writeFrame(out: Writer, header: RowHeader, body?: Buffer): void {
  const mark = beginFrame(out)
  writeRowHeader(out, header)
  if (body) out.raw(body)
  endFrame(out, mark)
}

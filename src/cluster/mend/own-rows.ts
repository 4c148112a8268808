// The rows that would be lost with a member's data.
import type {Instance} from '../../config/instance.js'
import {CtlError} from '../../errors/ctl-error.js'
import {planHistory} from '../../history/plan.js'
import type {FileProblem} from '../../history/problem.js'
import {RowReader} from '../../history/row-reader.js'
import {loadSnapshotSchema} from '../../history/schema/loader.js'
import {Schema} from '../../history/schema/schema.js'
import {findActualPaths} from '../../instance/data/actual-paths.js'
import {dataFilesIn} from '../../instance/data/data-files.js'
import {counted} from '../../print/text/counts.js'
import {formatValue} from '../../print/values/format-value.js'
import {isXlog, tryFileHeader, type LogFile} from '../../xlog/file/log-file.js'
import type {Row} from '../../xlog/row/row.js'
import {isDataChange, LOCAL_GROUP, ROW_TYPE_NAMES} from '../../xlog/row/types.js'
import {describeRanges, Vclock} from '../../xlog/vclock.js'
import {furthest} from '../catch-up.js'
import {isAnswering, isWriter, withReport, type Answering, type Member} from '../member.js'
import {readHoldings} from './holdings.js'
import {LocalLog, remoteLog, type PeerLog} from './peer-log.js'

const LISTED_ROWS = 20
const SHOWN_CHARACTERS = 100

export interface OwnRows {
  /** In words; none if the others have all that it has. */
  findings: string[]
  /** The first of the rows, one a line. */
  listed: string[]
  /** What could not be checked. */
  caveats: string[]
}

const filesOf = async (instance: Instance) => dataFilesIn(await findActualPaths(instance))
const vclockOf = (position: Record<string, number>) =>
  new Vclock(Object.entries(position).map(([id, lsn]) => [Number(id), lsn]))

/** Those of this host cost no server anything, so a remote one is read only where there is no other. */
async function openLogs(peers: Answering[], own: LogFile[]): Promise<{logs: PeerLog[]; caveats: string[]}> {
  const logs: PeerLog[] = []
  for (const {instance} of peers) if (instance) logs.push(new LocalLog((await filesOf(instance)).filter(isXlog)))
  const [peer, oldest] = [peers.find(isWriter) ?? peers[0], own.find(isXlog)]
  if (logs.length > 0 || !peer || !oldest) return {logs, caveats: []}
  try {
    return {logs: [await remoteLog(peer, tryFileHeader(oldest)?.vclock ?? new Vclock())], caveats: []}
  } catch (error) {
    if (!(error instanceof CtlError)) throw error
    return {
      logs,
      caveats: [`rows were compared by LSN only, as ${peer.name} could not read its xlogs: ${error.message}`],
    }
  }
}

function describeRow(row: Row, schema: Schema): string {
  const parts = [row.key, row.tuple, row.operations].flatMap((part) => (part ? formatValue(part, 'readable') : []))
  const text = parts.join(' ')
  const shown = text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}...` : text
  const space = schema.lastKnown(row.spaceId)?.name ?? row.spaceId
  return `LSN ${row.lsn} of replica ${row.replicaId}: ${ROW_TYPE_NAMES.get(row.type)!} ${space} ${shown}`
}

/** Goes through all its xlogs, also those before its snapshot, as a fork may lie anywhere in them. */
function compareLogs(
  files: LogFile[],
  {known, end}: {known: Vclock; end: Vclock | undefined},
  peers: PeerLog[],
  schema: Schema,
) {
  const counts = {ahead: 0, forked: 0}
  const listed: string[] = []
  const problems: FileProblem[] = []
  const reader = new RowReader({xlogs: files.filter(isXlog)}, (problem) => problems.push(problem))
  for (let row = reader.next(); row; row = reader.next()) {
    schema.apply(row)
    if (!isDataChange(row.type) || row.groupId === LOCAL_GROUP || row.replicaId === 0) continue
    if (end && row.lsn > end.get(row.replicaId)) continue
    const verdicts = peers.map((peer) => peer.agrees(row))
    const isAhead = row.lsn > known.get(row.replicaId)
    if (verdicts.includes(true) || !(isAhead || verdicts.includes(false))) continue
    counts[isAhead ? 'ahead' : 'forked']++
    if (listed.length < LISTED_ROWS) listed.push(describeRow(row, schema))
  }
  for (const peer of peers) peer.close?.()
  return {...counts, listed, start: reader.scans[0]?.start, damage: problems.find(({isHarmless}) => !isHarmless)}
}

/**
 * Compares a local member with the others that answer. `isStopped` says that it has been stopped since its report,
 * and that only the rows which it has logged are left to check.
 */
export async function findOwnRows(member: Member, others: Member[], {isStopped = false} = {}): Promise<OwnRows> {
  const files = await filesOf(member.instance!)
  if (files.length === 0) return {findings: [], listed: [], caveats: []}
  // The others are asked after it, so that they have had every row that it can have got from them.
  const peers = (await Promise.all(others.filter(isAnswering).map((peer) => withReport(peer)))).filter(isAnswering)
  const end = member.report && !isStopped ? vclockOf(member.report.vclock) : undefined
  const known = vclockOf(furthest(peers.map(({report}) => report.vclock)))
  const {logs, caveats} = await openLogs(peers, files)

  const history = planHistory(files)
  const schema = new Schema()
  if (history.snapshot) loadSnapshotSchema(schema, history.snapshot)
  const {ahead, forked, listed, start, damage} = compareLogs(files, {known, end}, logs, schema)
  const {setUuid, localSpaces} =
    member.report && isStopped ? {setUuid: member.report.setUuid, localSpaces: []} : await readHoldings(member, history)
  const unlogged = known.rangesUpTo((start ?? history.start ?? known).withoutLocal())
  const isForeign = setUuid !== undefined && peers.length > 0 && !peers.some(({report}) => report.setUuid === setUuid)
  const unreadable = (history.snapshot ? undefined : history.passedOver[0]) ?? damage
  const findings = [
    isForeign && `all of its data, which is that of another replica set (${setUuid})`,
    ahead > 0 && `${counted(ahead, 'row')} that no other member has received`,
    unlogged.length > 0 && `${describeRanges(unlogged)}, which are only in its snapshot`,
    forked > 0 && `${counted(forked, 'row')} under LSNs at which the others have different rows`,
    ...localSpaces.map(
      ({name, rows}) => `${rows === undefined ? 'any rows' : counted(rows, 'row')} of the local space ${name}`,
    ),
    // A running server has told what it holds, whatever became of its files.
    unreadable &&
      !(member.report && known.covers(vclockOf(member.report.vclock))) &&
      `perhaps rows that cannot be read: ${unreadable.message}`,
  ].filter((finding) => typeof finding === 'string')
  return {findings, listed: isForeign ? [] : listed, caveats}
}

export function describeOwnRows(name: string, {findings, listed}: OwnRows): string {
  const lines = [...findings.map((finding) => `  ${finding}`), ...listed.map((row) => `    ${row}`)]
  if (listed.length === LISTED_ROWS) lines.push('    (the first only; `ctl cat` shows all)')
  return [`${name} holds rows that no other member has:`, ...lines].join('\n')
}

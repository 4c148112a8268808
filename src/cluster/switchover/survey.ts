import {CtlError, UnreachableError} from '../../errors/ctl-error.js'
import {ControlError} from '../../instance/control.js'
import {predictPaths} from '../../instance/data/actual-paths.js'
import {dataFilesIn} from '../../instance/data/data-files.js'
import {rowsBetween} from '../../instance/status/replica-set.js'
import {ConnectionError} from '../../iproto/dial.js'
import {counted} from '../../print/text/counts.js'
import {unlessUnreadable} from '../../xlog/errors.js'
import {isXlog, openLogFile} from '../../xlog/file/log-file.js'
import {isAnswering, isWriter, type Answering, type Member, type Position} from '../member.js'
import type {ReplicaSet} from '../replica-set.js'

/** Who stands where before a switchover. */
export interface Survey {
  successor: Answering
  /** Those that take writes, or did until an unfinished switchover closed them. */
  writers: Answering[]
  /** Those that do not answer, and may be the writer. Only `--force` leaves any. */
  lost: Member[]
  isElected: boolean
  warnings: string[]
}

/** Why a member cannot become the writer, if so. */
export function unfitness({name, report}: Answering): CtlError | undefined {
  if (report.isAnonymous) {
    return new CtlError(`${name} is an anonymous replica, which cannot write`, ['name another member'])
  }
  if (report.election?.mode === 'voter' || (report.failover === 'election' && !report.election)) {
    return new CtlError(`${name} does not stand for election`, ['set its election_mode to candidate or manual'])
  }
  if (report.election && !report.can.promote) {
    return new CtlError(`Tarantool ${report.version} cannot be told whom to elect`, [
      'upgrade it, or turn election_mode off',
    ])
  }
  if (report.status === 'running') return undefined
  return new CtlError(`${name} cannot take writes, as its status is ${report.status}`, [
    'start the members that it waits for, or lower its replication_connect_quorum',
  ])
}

/** Throws for a set whose writer ctl must not, or cannot, choose. */
export function refuseOtherMasters({file, members}: ReplicaSet): void {
  if (file?.failover === 'supervised' || members.some(({report}) => report?.failover === 'supervised')) {
    throw new CtlError('replication.failover is supervised, so a coordinator chooses the writer', [
      'ask that coordinator',
    ])
  }
  const fixed = members.find(({report}) => report?.isModeInVariable)
  if (fixed) {
    throw new CtlError(`TT_DATABASE_MODE decides the role of ${fixed.name}, whatever the config says`, [
      'move the value to database.mode, and restart it without that variable',
    ])
  }
}

/** As far as the newest xlog of a local member can be read. */
function positionOnDisk({instance}: Member): Position | undefined {
  const newest = instance && dataFilesIn(predictPaths(instance)).findLast(isXlog)
  if (!newest) return undefined
  return unlessUnreadable(() => {
    const reader = openLogFile(newest)
    try {
      const lsns = new Map(reader.header.vclock.entries())
      for (let row = reader.next(); row; row = reader.next()) lsns.set(row.replicaId, row.lsn)
      lsns.delete(0)
      return Object.fromEntries(lsns)
    } finally {
      reader.close()
    }
  })
}

function describeLoss(member: Member, {name, report}: Answering): string {
  const position = positionOnDisk(member)
  const rows = position && rowsBetween(position, report.vclock)
  if (rows === 0) return `${member.name} does not answer; its xlogs hold no row that ${name} lacks`
  const what =
    rows === undefined
      ? `whatever it wrote past ${JSON.stringify(report.vclock)}`
      : `${counted(rows, 'row')} in its xlogs`
  const fence = member.instance ? '' : '; ctl cannot stop it, so see that it takes no more writes'
  return `${member.name} does not answer, and ${what}, which ${name} lacks, may be lost${fence}; bring it back with \`ctl rejoin\``
}

const isShutOut = ({failure, target}: Member) =>
  target !== undefined &&
  (failure instanceof ControlError
    ? failure.reason === 'denied'
    : !(failure instanceof ConnectionError) && target.kind === 'uri')

function refuseLoss(set: ReplicaSet, successor: Answering, lost: Member[], force: boolean): void {
  const running = lost.find(isShutOut)
  if (running) {
    throw new CtlError(
      `${running.name} runs and may be the writer, but ctl cannot ask it: ${running.failure!.message}`,
      [running.instance ? 'run ctl as its user' : "pass --username with a user who has 'execute' on the universe"],
    )
  }
  if (!force) {
    const causes = lost.map(({name, failure}) => `\n    ${name}: ${failure!.message}`).join('')
    throw new UnreachableError(
      `no member that answers is the writer, and these may hold writes that ${successor.name} lacks:${causes}`,
      [
        'bring the writer back, then run this again',
        'pass --force to go on without it; with --dry-run that tells what may be lost',
      ],
    )
  }
  for (const {name, report} of set.members.filter(isAnswering)) {
    const rows = rowsBetween(report.vclock, successor.report.vclock)
    if (rows === 0) continue
    throw new CtlError(`${successor.name} is ${counted(rows, 'row')} behind ${name}`, [
      `promote ${name}, or wait until ${successor.name} has caught up`,
    ])
  }
}

/** Throws unless `successor` can take over with no write lost or, under `force`, with the least. */
export function survey(set: ReplicaSet, successor: Member, force: boolean): Survey {
  refuseOtherMasters(set)
  if (!isAnswering(successor)) throw successor.failure!
  const fault = unfitness(successor)
  if (fault) throw fault
  const open = set.members.filter(isWriter)
  const closed = set.members.filter(isAnswering).filter(({report}) => report.handingTo !== undefined)
  const writers = open.length > 0 ? open : closed
  const silent = set.members.filter((member) => !isAnswering(member))
  const mayHaveWritten = ({uuid}: Member) =>
    closed.length === 0 || uuid === undefined || closed.some(({report}) => report.handingTo === uuid)
  const lost = open.length > 0 ? [] : silent.filter(mayHaveWritten)
  if (lost.length > 0) refuseLoss(set, successor, lost, force)
  const warnings = silent.map((member) =>
    lost.includes(member)
      ? describeLoss(member, successor)
      : `${member.name} is taken for a replica, and left out: ${member.failure!.message}`,
  )
  return {successor, writers, lost, isElected: successor.report.election !== undefined, warnings}
}

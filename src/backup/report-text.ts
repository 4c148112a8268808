import {describeVclock} from '../history/point/describe.js'
import {counted} from '../print/text/counts.js'
import {Vclock} from '../xlog/vclock.js'
import type {BackupReport} from './backup.js'
import type {CompactReport} from './compact.js'
import type {PointReport} from '../history/restore-plan.js'
import type {RestoreReport} from './restore.js'

function describeReported(vclock: Record<string, number>, time: string | null): string {
  const place = describeVclock(new Vclock(Object.entries(vclock).map(([replicaId, lsn]) => [Number(replicaId), lsn])))
  return time === null ? place : `${place} (${time})`
}

function describeSources({snapshot, logs, rows}: PointReport): string[] {
  return [
    `  from ${snapshot}`,
    ...(rows > 0 ? [`  and ${counted(rows, 'row')} of ${counted(logs.length, 'log')}`] : []),
  ]
}

export function formatBackup({instance, archive, vclock, files, sizeBytes}: BackupReport): string {
  const contents = `${counted(files.length, 'file')}, ${counted(sizeBytes, 'byte')}`
  return `${instance}: backed up to ${archive} at ${describeReported(vclock, null)} (${contents})`
}

export function formatRestore(report: RestoreReport): string {
  const {instance, dryRun, vclock, time, folders, movedAside} = report
  const script = {
    restored: [`  with the backup's script`],
    same: [],
    kept: ["  its script differs from the backup's, and is kept"],
    absent: [`  it has no script yet: write ${instance}.lua before starting it`],
  }[report.script]
  return [
    `${instance}: ${dryRun ? 'would be restored' : 'restored'} to ${describeReported(vclock, time)}`,
    ...describeSources(report),
    ...folders.map((folder) => `  into ${folder}`),
    ...script,
    ...movedAside.map((folder) => `  its earlier data is in ${folder}`),
  ].join('\n')
}

export function formatCompact(report: CompactReport): string {
  const {file, vclock, time, vinylFiles} = report
  const vinyl = vinylFiles > 0 ? [`  with ${counted(vinylFiles, 'vinyl file')} beside it, which it needs`] : []
  return [`${file}: the data at ${describeReported(vclock, time)}`, ...describeSources(report), ...vinyl].join('\n')
}

import {counted} from '../../print/text/counts.js'
import {formatRestore} from '../report-text.js'
import type {ApplicationBackupReport} from './backup.js'
import type {Contents} from './contents.js'
import type {ApplicationRestoreReport} from './restore.js'

function describeBuckets(buckets: Contents['buckets']): string[] {
  if (!buckets) return []
  const shares = Object.entries(buckets.shards).map(([name, count]) => `${count} on ${name}`)
  return [`${counted(buckets.bucketCount, 'bucket')}, each exactly once: ${shares.join(', ')}`]
}

export function formatApplicationBackup({folder, archives, sizeBytes, buckets}: ApplicationBackupReport): string {
  return [
    ...archives.map(({instance, file}) => `${instance}: backed up to ${folder}/${file}`),
    ...describeBuckets(buckets),
    `${folder} is whole (${counted(archives.length, 'archive')}, ${counted(sizeBytes, 'byte')})`,
  ].join('\n')
}

export function formatApplicationRestore({instances, buckets}: ApplicationRestoreReport): string {
  return [...instances.map(formatRestore), ...describeBuckets(buckets)].join('\n')
}

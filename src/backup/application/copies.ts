import {join} from 'node:path'
import type {Instance} from '../../config/instance.js'
import {takeCensus, type Census} from '../../history/bucket-census.js'
import {readBucketTable, type BucketTable} from '../../history/bucket-table.js'
import type {Progress} from '../../terminal/progress.js'
import type {Vclock} from '../../xlog/vclock.js'
import {backUp, type BackupReport} from '../backup.js'
import {ownName} from './contents.js'

/** One instance's archive, and what is in it. The positions are without local rows. */
export interface Copy {
  report: BackupReport
  table: BucketTable
  start: Vclock
  end: Vclock
}

export async function takeCopy(instance: Instance, folder: string, progress: Progress): Promise<Copy> {
  let found: Omit<Copy, 'report'> | undefined
  const report = await backUp(instance, {
    out: join(folder, `${ownName(instance.name)}.tar.gz`),
    force: true,
    progress,
    inspect(history, end) {
      found = {table: readBucketTable(history, end), start: history.start.withoutLocal(), end: end.withoutLocal()}
    },
  })
  return {...found!, report}
}

function peersOf(copy: Copy, copies: Copy[]): Copy[] {
  const uuid = copy.table.replicaSetUuid
  return copies.filter((other) => other !== copy && uuid !== undefined && other.table.replicaSetUuid === uuid)
}

/** The copy that has the most rows of its replica set; of equals, the last that was taken. */
function leaderOf(copy: Copy, copies: Copy[]): Copy {
  const set = new Set([copy, ...peersOf(copy, copies)])
  return copies.filter((other) => set.has(other)).reduce((a, b) => (b.end.signature >= a.end.signature ? b : a))
}

/** The instances that, once restored, would need logs from before the snapshot of the fullest copy of their set. */
export function leftBehind(copies: Copy[]): string[] {
  return copies.filter((copy) => !copy.end.covers(leaderOf(copy, copies).start)).map(({report}) => report.instance)
}

/** Counts the buckets in the fullest copy of each replica set. Undefined if there is no bucket at all. */
export function censusOf(copies: Copy[], bucketCount: number | undefined): Census | undefined {
  const shards = copies.flatMap((copy) => {
    const buckets = leaderOf(copy, copies) === copy && copy.table.buckets
    return buckets ? [{name: copy.report.instance, buckets}] : []
  })
  return shards.some(({buckets}) => buckets.size > 0) ? takeCensus(shards, bucketCount) : undefined
}

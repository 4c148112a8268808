import {setImmediate, setTimeout} from 'node:timers/promises'
import {xlogsPast} from '../../history/plan.js'
import {XlogFollower} from '../../history/xlog-follower.js'
import {readFileHeader} from '../../xlog/file/log-file.js'
import type {Vclock} from '../../xlog/vclock.js'
import type {Database} from '../storage/index.js'
import type {DataFolder} from './data-folder.js'
import {checkRowType} from './row-kinds.js'

const POLL_MS = 50
const ROWS_PER_TURN = 5000

/** Applies the rows that another process logs after `vclock`, which moves along, until `takeOver` succeeds. */
export async function standBy(db: Database, logs: DataFolder, vclock: Vclock, takeOver: () => boolean): Promise<void> {
  const [newest] = xlogsPast(logs.files(), vclock)
  const follower = new XlogFollower({
    files: () => logs.files(),
    start: newest && newest.signature < vclock.signature ? readFileHeader(newest).vclock : vclock,
    canSpare: (position) => vclock.covers(position),
  })

  const catchUp = async () => {
    for (let count = 1, row = follower.next(); row; count++, row = follower.next()) {
      if (row.lsn > vclock.get(row.replicaId)) {
        checkRowType(row.type)
        db.recovery.applyRow(row)
        vclock.set(row.replicaId, row.lsn)
      }
      // Other fibers must not see half a transaction.
      if (count < ROWS_PER_TURN || !row.isCommit) continue
      count = 0
      await setImmediate()
    }
  }

  try {
    while (!takeOver()) {
      await catchUp()
      await setTimeout(POLL_MS)
    }
    await catchUp()
  } finally {
    follower.close()
  }
}

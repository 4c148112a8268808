import {Key} from '../iproto/constants.js'
import {findKey} from '../iproto/frames.js'
import {Cursor} from '../msgpack/cursor.js'
import {Writer} from '../msgpack/writer.js'
import {Row, writeRowHeader} from '../xlog/row/row.js'
import {LOCAL_GROUP, RowType} from '../xlog/row/types.js'
import type {Vclock} from '../xlog/vclock.js'

const RAFT_TERM_KEY = 0

/**
 * A server logs each term of elections in a local RAFT row, which replication does not carry. One that starts on a
 * PROMOTE of a later term than its own takes itself for out of date, and cannot be promoted.
 */
export class Terms {
  private logged = 0
  private promoted = 0

  observe(row: Row): void {
    const {type} = row
    const isRaft = type === RowType.raft
    if (!isRaft && type !== RowType.promote && type !== RowType.demote) return
    const encoded = findKey(row.body, isRaft ? RAFT_TERM_KEY : Key.term)
    if (encoded) this[isRaft ? 'logged' : 'promoted'] = new Cursor(encoded).readUint()
  }

  /** The RAFT row that a log which ends at `end` lacks, if it lacks one. */
  takeMissingRow(end: Vclock, timestamp: number): Row | undefined {
    if (this.promoted <= this.logged) return undefined
    this.logged = this.promoted
    const out = new Writer()
    writeRowHeader(out, {type: RowType.raft, replicaId: 0, groupId: LOCAL_GROUP, lsn: end.get(0) + 1, timestamp})
    return new Row().decode(out.mapLength(1).integer(RAFT_TERM_KEY).integer(this.promoted).view())
  }
}

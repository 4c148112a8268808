/** What decoding a row finds. The offsets point into the row's buffer; a part that is absent has both of them 0. */
export class RowFields {
  start = 0
  /** Equal to `end` if the row has no body. */
  bodyStart = 0
  end = 0

  type = 0
  sync = 0
  replicaId = 0
  groupId = 0
  lsn = 0
  timestamp = 0
  tsn = 0
  isCommit = true
  flags = 0
  /** Whether the header or the body of a change has a key that no field here stands for. */
  hasOtherKeys = false

  /** -1 if the row names no space. */
  spaceId = -1
  indexId = 0
  indexBase = 0
  keyStart = 0
  keyEnd = 0
  /** The tuple; in an UPDATE, the operations. */
  tupleStart = 0
  tupleEnd = 0
  /** The operations of an UPSERT. */
  operationsStart = 0
  operationsEnd = 0

  protected resetAt(start: number): void {
    this.start = start
    this.type = this.sync = this.replicaId = this.groupId = this.lsn = this.timestamp = this.flags = 0
    this.hasOtherKeys = false
    this.spaceId = -1
    this.indexId = this.indexBase = 0
    this.keyStart = this.keyEnd = this.tupleStart = this.tupleEnd = this.operationsStart = this.operationsEnd = 0
  }
}

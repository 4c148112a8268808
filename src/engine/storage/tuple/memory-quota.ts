/** What `memtx_memory` limits: the bytes held by tuples and indexes. */
export class MemoryQuota {
  limitBytes = 256 * 1024 * 1024
  /** Tuples, with their headers and padding. */
  tupleBytes = 0
  indexBytes = 0

  get usedBytes(): number {
    return this.tupleBytes + this.indexBytes
  }
}

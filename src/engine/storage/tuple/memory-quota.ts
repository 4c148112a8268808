/** What `memtx_memory` limits: the bytes held by tuples and indexes. */
export class MemoryQuota {
  /** Set where the process has a limit on address space: whether it can spare this much more for tuples. */
  static hasAddressSpace: ((sizeBytes: number) => boolean) | undefined

  limitBytes = 256 * 1024 * 1024
  /** Tuples, with their headers and padding. */
  tupleBytes = 0
  indexBytes = 0

  get usedBytes(): number {
    return this.tupleBytes + this.indexBytes
  }
}

import type {Writer} from '../../../msgpack/writer.js'
import {boxError, outOfMemory} from '../box-error.js'
import {copyBytes} from './copy-bytes.js'
import {MemoryQuota} from './memory-quota.js'

/** The address of a stored tuple: a slab number and an offset, in one small integer. */
export type TupleRef = number
export const NO_TUPLE: TupleRef = 0

const SLAB_BYTES = 1 << 20
const UNIT_SHIFT = 3
const OFFSET_BITS = 20 - UNIT_SHIFT
const OFFSET_MASK = (1 << OFFSET_BITS) - 1
const MAX_SLABS = 1 << (31 - OFFSET_BITS)
/** Two words: the length, and the number of read views opened before the tuple was made. */
const HEADER_BYTES = 8
/** Tarantool counts its own header towards `memtx_max_tuple_size`. */
const TARANTOOL_HEADER_BYTES = 14
/** An empty slab of larger items is not kept for the next one. */
const MAX_SPARED_ITEM_BYTES = SLAB_BYTES / 4
const MAX_WORD_COPY_BYTES = 200
const CACHE_LINE_WORDS = 16
/** What `touch` reads goes here, or the compiler would drop the reading. */
const touched = new Int32Array(1)
const IS_LITTLE_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1

/** Memory for items of one size. A free item holds the offset of the next free one. */
class Slab {
  readonly words: Int32Array
  liveCount = 0
  firstFree = -1
  /** Nothing from here on has been used yet. */
  frontier = 0

  constructor(
    readonly id: number,
    readonly pool: Pool,
    readonly bytes: Buffer,
  ) {
    this.words = new Int32Array(bytes.buffer)
  }

  get isFull(): boolean {
    return this.firstFree < 0 && this.frontier + this.pool.itemBytes > this.bytes.length
  }
}

/** Undefined if the system has no more to give. */
function tryAllocate(sizeBytes: number): Buffer | undefined {
  try {
    return Buffer.allocUnsafeSlow(sizeBytes)
  } catch {
    return undefined
  }
}

/** Tuples come in runs from one buffer, so a view of it is kept. */
let viewed: Uint8Array | undefined
let sourceView: DataView = new DataView(new ArrayBuffer(0))

/** Copies four bytes at a time, to an aligned offset. */
function copyWords(source: Uint8Array, start: number, end: number, {bytes, words}: Slab, targetStart: number): void {
  if (source !== viewed) sourceView = new DataView((viewed = source).buffer, source.byteOffset, source.length)
  const view = sourceView
  let from = start
  for (let word = targetStart >> 2; from + 4 <= end; from += 4) words[word++] = view.getInt32(from, IS_LITTLE_ENDIAN)
  for (; from < end; from++) bytes[targetStart + from - start] = source[from]!
}

interface Pool {
  readonly itemBytes: number
  /** The slabs that have room. */
  readonly open: Slab[]
}

export interface SizeClassStats {
  itemBytes: number
  itemCount: number
  slabCount: number
  slabBytes: number
}

/** Rounds up to a multiple of 8 and to five significant bits, which wastes at most a sixteenth. */
function itemSize(length: number): number {
  const size = length + HEADER_BYTES
  const step = 1 << Math.max(UNIT_SHIFT, 27 - Math.clz32(size))
  return (size + step - 1) & -step
}

/** Numbers the sizes that `itemSize` gives, 16 to each power of two. */
function sizeClass(itemBytes: number): number {
  const shift = Math.max(UNIT_SHIFT, 27 - Math.clz32(itemBytes))
  return shift * 16 + (itemBytes >>> shift)
}

/** Keeps tuples as MessagePack in large buffers, off the JavaScript heap. It holds up to 16 GiB. */
export class TupleStore {
  readonly quota = new MemoryQuota()
  maxTupleBytes = 1024 * 1024
  /** Slab 0 stays empty, so that no tuple has the address NO_TUPLE. */
  private readonly slabs: (Slab | undefined)[] = [undefined]
  private readonly spareSlabIds: number[] = []
  private readonly pools: (Pool | undefined)[] = new Array<undefined>(sizeClass(2 ** 31) + 1)
  private epoch = 0
  private openViews = 0
  private retired: TupleRef[] = []

  /** The buffer that holds a tuple, from `start(ref)` to `end(ref)`. */
  bytes(ref: TupleRef): Buffer {
    return this.slabs[ref >> OFFSET_BITS]!.bytes
  }

  start(ref: TupleRef): number {
    return ((ref & OFFSET_MASK) << UNIT_SHIFT) + HEADER_BYTES
  }

  end(ref: TupleRef): number {
    return this.start(ref) + this.size(ref)
  }

  size(ref: TupleRef): number {
    return this.slabs[ref >> OFFSET_BITS]!.words[(ref & OFFSET_MASK) << 1]!
  }

  /** The tuple's bytes, not copied. */
  view(ref: TupleRef): Buffer {
    return this.bytes(ref).subarray(this.start(ref), this.end(ref))
  }

  writeTo(out: Writer, ref: TupleRef): void {
    const {bytes, words} = this.slabs[ref >> OFFSET_BITS]!
    const start = this.start(ref)
    const size = this.size(ref)
    if (size > MAX_WORD_COPY_BYTES) return void out.raw(bytes, start, start + size)
    // The last word may run past the tuple, into its padding.
    out.reserve(size + 3)
    const {dataView, pos} = out
    for (let at = 0; at < size; at += 4) dataView.setInt32(pos + at, words[(start + at) >> 2]!, IS_LITTLE_ENDIAN)
    out.pos = pos + size
  }

  /** Draws the starts of tuples into the processor's cache. In so tight a loop, the waits for memory overlap. */
  touch(refs: readonly TupleRef[]): void {
    for (const ref of refs) {
      const {words, pool} = this.slabs[ref >> OFFSET_BITS]!
      const first = (ref & OFFSET_MASK) << 1
      touched[0]! ^= words[first]! ^ words[first + Math.min((pool.itemBytes >> 2) - 1, CACHE_LINE_WORDS)]!
    }
  }

  /** Stores a copy of a tuple, within `memtx_max_tuple_size` and `memtx_memory`. */
  add(source: Uint8Array, start: number, end: number, fieldMapBytes = 0): TupleRef {
    const countedBytes = end - start + TARANTOOL_HEADER_BYTES + fieldMapBytes
    if (countedBytes > this.maxTupleBytes) throw boxError('MEMTX_MAX_TUPLE_SIZE', countedBytes)
    if (this.quota.usedBytes + countedBytes > this.quota.limitBytes) {
      throw outOfMemory(countedBytes, 'slab allocator', 'memtx_tuple')
    }
    if (MemoryQuota.hasAddressSpace && this.needsSlab(end - start) && !MemoryQuota.hasAddressSpace(end - start)) {
      throw outOfMemory(countedBytes, 'the address space that ulimit -v or LimitAS allows', 'memtx_tuple')
    }
    return this.addUnmetered(source, start, end)
  }

  /** Stores bytes that the limits must not refuse, such as those that a rollback puts back. */
  addUnmetered(source: Uint8Array, start: number, end: number): TupleRef {
    const ref = this.allocate(end - start)
    const slab = this.slabs[ref >> OFFSET_BITS]!
    if (end - start > MAX_WORD_COPY_BYTES) copyBytes(source, start, end, slab.bytes, this.start(ref))
    else copyWords(source, start, end, slab, this.start(ref))
    return ref
  }

  /** Frees a tuple, or puts that off while a read view may hold it. */
  release(ref: TupleRef): void {
    const slab = this.slabs[ref >> OFFSET_BITS]!
    const offset = (ref & OFFSET_MASK) << UNIT_SHIFT
    if (this.openViews > 0 && slab.words[(offset >> 2) + 1] !== this.epoch) {
      this.retired.push(ref)
      return
    }
    const {pool} = slab
    if (slab.isFull) pool.open.push(slab)
    slab.words[offset >> 2] = slab.firstFree
    slab.firstFree = offset
    this.quota.tupleBytes -= pool.itemBytes
    if (--slab.liveCount === 0 && (pool.open.length > 1 || pool.itemBytes > MAX_SPARED_ITEM_BYTES)) this.dropSlab(slab)
  }

  /** Keeps every tuple that exists now readable until the matching `thaw`. */
  freeze(): void {
    this.epoch++
    this.openViews++
  }

  thaw(): void {
    if (--this.openViews > 0) return
    for (const ref of this.retired) this.release(ref)
    this.retired = []
  }

  /** The slabs in use, by item size. */
  sizeClasses(): SizeClassStats[] {
    const classes = new Map<number, SizeClassStats>()
    for (const slab of this.slabs) {
      if (!slab) continue
      const {itemBytes} = slab.pool
      const stats = classes.get(itemBytes) ?? {itemBytes, itemCount: 0, slabCount: 0, slabBytes: slab.bytes.length}
      stats.itemCount += slab.liveCount
      stats.slabCount++
      classes.set(itemBytes, stats)
    }
    return [...classes.values()].sort((a, b) => a.itemBytes - b.itemBytes)
  }

  private needsSlab(length: number): boolean {
    return !this.pools[sizeClass(itemSize(length))]?.open.length
  }

  private allocate(length: number): TupleRef {
    const itemBytes = itemSize(length)
    const pool = (this.pools[sizeClass(itemBytes)] ??= {itemBytes, open: []})
    const slab = pool.open.length > 0 ? pool.open[pool.open.length - 1]! : this.addSlab(pool)
    let offset = slab.firstFree
    if (offset >= 0) slab.firstFree = slab.words[offset >> 2]!
    else {
      offset = slab.frontier
      slab.frontier += itemBytes
    }
    if (slab.isFull) pool.open.pop()
    slab.liveCount++
    slab.words[offset >> 2] = length
    slab.words[(offset >> 2) + 1] = this.epoch
    this.quota.tupleBytes += itemBytes
    return (slab.id << OFFSET_BITS) | (offset >> UNIT_SHIFT)
  }

  /** Only an item's start must be within SLAB_BYTES, so each slab number stands for at least that much of any size. */
  private addSlab(pool: Pool): Slab {
    const id = this.spareSlabIds.at(-1) ?? this.slabs.length
    const bytes = id < MAX_SLABS && tryAllocate(Math.ceil(SLAB_BYTES / pool.itemBytes) * pool.itemBytes)
    if (!bytes) throw outOfMemory(pool.itemBytes, 'slab allocator', 'memtx_tuple')
    const slab = new Slab(id, pool, bytes)
    this.spareSlabIds.pop()
    this.slabs[id] = slab
    pool.open.push(slab)
    return slab
  }

  private dropSlab(slab: Slab): void {
    slab.pool.open.splice(slab.pool.open.indexOf(slab), 1)
    this.slabs[slab.id] = undefined
    this.spareSlabIds.push(slab.id)
  }
}

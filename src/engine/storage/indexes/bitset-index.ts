import {MpType} from '../../../msgpack/types.js'
import {bigIntAt} from '../tuple/exact-numbers.js'
import {contentLength, contentStart, firstItem, typeAt} from '../../../msgpack/tuple/fields.js'
import {NO_TUPLE, type TupleRef} from '../tuple/tuple-store.js'
import {BTree} from './btree.js'
import {Index} from './index.js'
import {EMPTY_ITERATOR, IteratorType, type TupleIterator} from './iterator.js'

const PAGE_SHIFT = 7
const PAGE_WORDS = 1 << PAGE_SHIFT
const PAGE_BYTES = PAGE_WORDS * Int32Array.BYTES_PER_ELEMENT

/** An endless array of 32-bit words, which takes memory only where one has been set. */
class PagedWords {
  private readonly pages: (Int32Array | undefined)[] = []

  constructor(private readonly onGrow: (sizeBytes: number) => void) {}

  get(index: number): number {
    return this.pages[index >> PAGE_SHIFT]?.[index & (PAGE_WORDS - 1)] ?? 0
  }

  set(index: number, word: number): void {
    let page = this.pages[index >> PAGE_SHIFT]
    if (!page) {
      page = this.pages[index >> PAGE_SHIFT] = new Int32Array(PAGE_WORDS)
      this.onGrow(PAGE_BYTES)
    }
    page[index & (PAGE_WORDS - 1)] = word
  }

  flipBit(bit: number): void {
    this.set(bit >> 5, this.get(bit >> 5) ^ (1 << (bit & 31)))
  }
}

/** The numbers of the bits that are set in an unsigned integer or a string. */
function setBits(bytes: Buffer, pos: number): number[] {
  let content: Buffer
  if (typeAt(bytes, pos) === MpType.uint) {
    content = Buffer.alloc(8)
    content.writeBigUInt64LE(bigIntAt(bytes, pos))
  } else content = bytes.subarray(contentStart(bytes, pos), contentStart(bytes, pos) + contentLength(bytes, pos))
  const bits: number[] = []
  for (let bit = 0; bit < content.length * 8; bit++) if (content[bit >> 3]! & (1 << (bit & 7))) bits.push(bit)
  return bits
}

/** Gives each tuple a slot, and keeps for each bit of the key a bitmap of the slots that have it set. */
export class BitsetIndex extends Index {
  private pageBytes = 0
  private readonly bitmaps = new Map<number, PagedWords>()
  private readonly occupied = this.newWords()
  /** The tuple in each occupied slot, and the next free slot in each free one. */
  private readonly slots = this.newWords()
  private slotCount = 0
  private firstFreeSlot = -1
  /** Slots, with the addresses of their tuples as hints. */
  private readonly slotsByTuple = new BTree(this.store.quota)

  get size(): number {
    return this.slotsByTuple.size
  }

  get sizeBytes(): number {
    return this.pageBytes + this.slotsByTuple.sizeBytes
  }

  replace(oldTuple: TupleRef, newTuple: TupleRef): TupleRef {
    if (oldTuple !== NO_TUPLE && this.seekTuple(oldTuple)) {
      const slot = this.slotsByTuple.value
      this.slotsByTuple.remove()
      this.flipBits(slot, oldTuple)
      this.slots.set(slot, this.firstFreeSlot)
      this.firstFreeSlot = slot
    }
    if (newTuple !== NO_TUPLE) {
      const slot = this.firstFreeSlot < 0 ? this.slotCount++ : this.firstFreeSlot
      if (slot === this.firstFreeSlot) this.firstFreeSlot = this.slots.get(slot)
      this.slots.set(slot, newTuple)
      this.flipBits(slot, newTuple)
      this.seekTuple(newTuple)
      this.slotsByTuple.insert(newTuple, slot)
    }
    return oldTuple
  }

  iterate(type: number, bytes: Buffer, keyStart: number): TupleIterator {
    if (type === IteratorType.ALL) return this.scan(() => -1)
    const key = firstItem(bytes, keyStart)
    const bits = setBits(bytes, key)
    const wordOf = (bit: number, index: number) => this.bitmaps.get(bit)?.get(index) ?? 0
    const allOf = (index: number) => bits.reduce((word, bit) => word & wordOf(bit, index), -1)
    const anyOf = (among: number[], index: number) => among.reduce((word, bit) => word | wordOf(bit, index), 0)
    switch (type) {
      case IteratorType.EQ: {
        const wanted = new Set(bits)
        // As in Tarantool, the bits past the end of a string key are free to differ.
        const keyBits = typeAt(bytes, key) === MpType.uint ? Infinity : contentLength(bytes, key) * 8
        const others = [...this.bitmaps.keys()].filter((bit) => bit < keyBits && !wanted.has(bit))
        return this.scan((index) => allOf(index) & ~anyOf(others, index))
      }
      case IteratorType.BITS_ALL_SET:
        return bits.length === 0 ? EMPTY_ITERATOR : this.scan(allOf)
      case IteratorType.BITS_ANY_SET:
        return this.scan((index) => anyOf(bits, index))
      case IteratorType.BITS_ALL_NOT_SET:
        return this.scan((index) => ~anyOf(bits, index))
      default:
        throw this.unsupported('requested iterator type')
    }
  }

  destroy(): void {
    this.store.quota.indexBytes -= this.pageBytes
    this.slotsByTuple.destroy()
  }

  /** Slots never move, so a slot number is a position that survives any change. */
  private scan(matchesIn: (wordIndex: number) => number): TupleIterator {
    let slot = 0
    const next = (): TupleRef => {
      while (slot < this.slotCount) {
        const index = slot >> 5
        const word = this.occupied.get(index) & matchesIn(index) & (-1 << (slot & 31))
        slot = (index << 5) + (word === 0 ? 32 : 32 - Math.clz32(word & -word))
        if (word !== 0) return this.slots.get(slot - 1)
      }
      slot = Infinity
      return NO_TUPLE
    }
    return {next}
  }

  private flipBits(slot: number, tuple: TupleRef): void {
    const bytes = this.store.bytes(tuple)
    this.occupied.flipBit(slot)
    for (const bit of setBits(bytes, this.keyDef.parts[0]!.locate(bytes, this.store.start(tuple)))) {
      const bitmap = this.bitmaps.get(bit) ?? this.newWords()
      this.bitmaps.set(bit, bitmap)
      bitmap.flipBit(slot)
    }
  }

  private seekTuple(tuple: TupleRef): boolean {
    return this.slotsByTuple.find({hint: tuple, compareTied: () => 0})
  }

  private newWords(): PagedWords {
    return new PagedWords((sizeBytes) => {
      this.pageBytes += sizeBytes
      this.store.quota.indexBytes += sizeBytes
    })
  }
}

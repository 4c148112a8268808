import {closeSync, openSync, readSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import {attempting} from '../../errors/system-error.js'
import {Cursor} from '../../msgpack/cursor.js'
import {Writer} from '../../msgpack/writer.js'
import {writeWhole} from '../../system/blocking-io.js'
import {scratchDir} from '../../system/scratch-path.js'

const WAITING_BYTES = 8 * 2 ** 20
const ENTRY_BYTES = 80
const PART_BITS = 6
/** Only tuples that are each near the limit can fill a part this deep. */
const MAX_DEPTH = 4

export const OLD = 0
export const NEW = 1
type SideIndex = typeof OLD | typeof NEW

/** Tuples are strings with one character a byte. One that is undefined does not exist on its side. */
export type OnDifference = (older: string | undefined, newer: string | undefined) => void

/** FNV-1a. Each depth reads other bits of it, so that a part splits again. */
function partOf(key: string, depth: number): number {
  let hash = 0x811c9dc5
  for (let at = 0; at < key.length; at++) hash = Math.imul(hash ^ key.charCodeAt(at), 0x01000193)
  return ((hash ^ (hash >>> 15)) >>> (depth * PART_BITS)) & (2 ** PART_BITS - 1)
}

/** A file with no name, which goes when it is closed. */
function openSpillFile(): number {
  const folder = scratchDir()
  try {
    return openSync(join(folder.path, 'tuples'), 'wx+', 0o600)
  } finally {
    folder.remove()
  }
}

/**
 * Pairs the tuples of two sides by key, in whatever order they come. Those that wait for a partner go to disk when they
 * are many, in parts by the hash of their keys, and each part is then paired alone.
 */
export class Matcher {
  private readonly waiting = [new Map<string, string>(), new Map<string, string>()] as const
  private waitingBytes = 0
  private fd: number | undefined
  private fileBytes = 0
  private readonly parts = Array.from({length: 2 ** PART_BITS}, () => [] as {offset: number; length: number}[])

  constructor(
    private readonly onDifference: OnDifference,
    private readonly limitBytes = WAITING_BYTES,
    private readonly depth = 0,
  ) {}

  /** Whether the other side has a tuple that waits for this key. */
  awaits(side: SideIndex, key: string): boolean {
    return this.waiting[1 - side]!.has(key)
  }

  add(side: SideIndex, key: string, tuple: string): void {
    const others = this.waiting[1 - side]!
    const partner = others.get(key)
    if (partner === undefined) {
      this.waiting[side].set(key, tuple)
      this.waitingBytes += key.length + tuple.length + ENTRY_BYTES
      if (this.waitingBytes > this.limitBytes && this.depth < MAX_DEPTH) this.spill()
      return
    }
    others.delete(key)
    this.waitingBytes -= key.length + partner.length + ENTRY_BYTES
    if (partner === tuple) return
    if (side === OLD) this.onDifference(tuple, partner)
    else this.onDifference(partner, tuple)
  }

  /** Reports all that is not reported yet. */
  finish(): void {
    if (this.fd === undefined) {
      for (const tuple of this.waiting[OLD].values()) this.onDifference(tuple, undefined)
      for (const tuple of this.waiting[NEW].values()) this.onDifference(undefined, tuple)
      return
    }
    this.spill()
    for (const pieces of this.parts) {
      const matcher = new Matcher(this.onDifference, this.limitBytes, this.depth + 1)
      for (const {offset, length} of pieces) {
        const piece = Buffer.allocUnsafe(length)
        const cursor = new Cursor(piece.subarray(0, readSync(this.fd, piece, 0, length, offset)))
        const text = () => cursor.readBytes().toString('latin1')
        while (cursor.pos < length) matcher.add(cursor.readUint() as SideIndex, text(), text())
      }
      matcher.finish()
    }
    closeSync(this.fd)
  }

  private spill(): void {
    const writers = this.parts.map(() => new Writer())
    this.waiting.forEach((tuples, side) => {
      for (const [key, tuple] of tuples) {
        const writer = writers[partOf(key, this.depth)]!
        writer.integer(side).stringLength(key.length).latin1(key).stringLength(tuple.length).latin1(tuple)
      }
      tuples.clear()
    })
    this.waitingBytes = 0
    attempting(`write to ${tmpdir()} (TMPDIR)`, () => {
      const fd = (this.fd ??= openSpillFile())
      writers.forEach((writer, part) => {
        const bytes = writer.view()
        writeWhole(fd, bytes)
        this.parts[part]!.push({offset: this.fileBytes, length: bytes.length})
        this.fileBytes += bytes.length
      })
    })
  }
}

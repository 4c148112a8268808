import type {Window} from '../bytes/window.js'
import {crc32c} from './crc32c.js'
import {MARKER_BYTES, markerAt, MAX_BLOCK_BYTES, type BlockHeader, type Framing} from './framing.js'

/** A longer block is checked on disk before it is loaded, so that a damaged length costs no memory. */
const TRUSTED_BLOCK_BYTES = 8 * 2 ** 20
/** Past this much checksumming of false markers, one search no longer tries long blocks. */
const SEARCH_BUDGET_BYTES = 2 ** 30
const SHORT_BLOCK_BYTES = 1024

/**
 * How a file ends: `closed` with the end marker, `open` after a whole block but with no marker (it is being written,
 * or its server was killed), `torn` in the middle of a block (a crash during a write, or a write under way).
 */
export type Ending = 'closed' | 'open' | 'torn'

export type BlockStep = 'block' | 'damaged' | Ending

/** Steps through the blocks of a file, checking each checksum. */
export class BlockReader implements BlockHeader {
  sizeBytes = 0
  checksum = 0
  compressed = false
  /** Where the latest block, damage or ending starts in the file. */
  offset = 0
  /** After a `damaged` step, what is wrong. */
  damage = ''

  constructor(
    private readonly window: Window,
    private readonly framing: Framing,
  ) {}

  /**
   * After `block`, the payload is the `sizeBytes` bytes before the window's position.
   * After `damaged`, the window is at the next good block, or at the end.
   */
  next(): BlockStep {
    const {window} = this
    this.offset = window.offset
    const step = this.inspect()
    if (step === 'block') {
      window.pos += this.framing.headerBytes + this.sizeBytes
      return step
    }
    if (step === 'damaged') this.findGoodBlock()
    else if (step === 'torn' && !this.isReallyTorn()) return this.damaged('a block has a wrong length')
    else if (window.failure !== undefined) return this.sourceFailed(window.failure)
    return step
  }

  /** What is at the window's position, which does not move. */
  private inspect(): BlockStep {
    const {window, framing} = this
    const hasHeader = window.fill(framing.headerBytes)
    if (window.available < MARKER_BYTES) return window.available === 0 ? 'open' : 'torn'
    const marker = markerAt(window.bytes, window.pos)
    if (!framing.isBlockMarker(marker)) {
      if (marker !== framing.endMarker) return this.damaged('a block marker is missing')
      return window.available === MARKER_BYTES ? 'closed' : this.damaged('there is data after the end marker')
    }
    if (!hasHeader) return 'torn'
    if (!framing.decode(window.bytes, window.pos, this)) return this.damaged('a block header is not valid')
    if (this.sizeBytes > TRUSTED_BLOCK_BYTES) {
      const step = this.inspectLongBlock()
      if (step !== 'block') return step
    }
    if (!window.fill(framing.headerBytes + this.sizeBytes)) return 'torn'
    const start = window.pos + framing.headerBytes
    return this.compare(crc32c(window.bytes, start, start + this.sizeBytes))
  }

  private inspectLongBlock(): BlockStep {
    const {window} = this
    if (this.sizeBytes > MAX_BLOCK_BYTES) return this.damaged('a block is longer than the limit of 2 GiB')
    if (!window.source.seekable) return 'block'
    const checksum = window.checksumAt(window.offset + this.framing.headerBytes, this.sizeBytes)
    return checksum === undefined ? 'torn' : this.compare(checksum)
  }

  private compare(checksum: number): BlockStep {
    return checksum === this.checksum ? 'block' : this.damaged('checksum mismatch')
  }

  /**
   * No checksum covers a block's length, and a damaged one can point past the end of the file, as a torn block's does.
   * But after a torn block there is nothing good, and what there is of it does not match its checksum.
   */
  private isReallyTorn(): boolean {
    const {window, framing} = this
    const presentBytes = window.available - framing.headerBytes
    const start = window.pos + framing.headerBytes
    if (presentBytes > 0 && this.checksum !== 0 && crc32c(window.bytes, start, window.end) === this.checksum) {
      window.pos = window.end
      return false
    }
    // A file that grows meanwhile has good blocks after this one, but then this one is whole too.
    if (!this.findGoodBlock()) return true
    if (!window.source.seekable) return false
    const goodOffset = window.offset
    window.seek(this.offset)
    if (this.inspect() === 'block') return true
    window.seek(goodOffset)
    return false
  }

  /** Moves past the current position to the next good block or the end marker; false if there is neither. */
  private findGoodBlock(): boolean {
    const {window, framing, damage} = this
    let budgetBytes = SEARCH_BUDGET_BYTES
    let found = false
    while (!found && window.fill(MARKER_BYTES + 1)) {
      const marker = markerAt(window.bytes, ++window.pos)
      if (marker === framing.endMarker) found = this.inspect() === 'closed'
      else if (framing.isBlockMarker(marker) && window.fill(framing.headerBytes)) {
        if (!framing.decode(window.bytes, window.pos, this)) continue
        if (budgetBytes < 0 && this.sizeBytes > SHORT_BLOCK_BYTES) continue
        const step = this.inspect()
        if (step === 'damaged' && this.sizeBytes <= MAX_BLOCK_BYTES) budgetBytes -= this.sizeBytes
        found = step === 'block'
      }
    }
    if (!found) window.pos = window.end
    this.damage = damage
    return found
  }

  /** Reports the failure once; after that the file just ends. */
  private sourceFailed(failure: string): BlockStep {
    return this.damage === failure ? 'open' : this.damaged(failure)
  }

  private damaged(reason: string): 'damaged' {
    this.damage = reason
    return 'damaged'
  }
}

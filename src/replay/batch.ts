import {writeChange, type Change} from '../iproto/change-batch.js'
import {Writer} from '../msgpack/writer.js'

export type BatchPart = Pick<Batch, 'bytes' | 'changeCount' | 'resumeAt'>

/** Whole source transactions on their way to the target. */
export class Batch {
  /** The engine of all its spaces, or a word for a batch that is not just data. */
  kind: string | undefined
  /** Whether its changes are the play's own doing, and stand for no row. */
  isOwn = false
  /** For each change, the position of its row. */
  readonly positions: number[] = []
  private readonly out: Writer
  /** For each count of whole transactions from 0 on, how many changes and how many bytes they take. */
  private readonly changeCounts = [0]
  private readonly sizes = [0]

  /** `endPosition` is where the play goes on once this batch is applied. */
  constructor(
    public endPosition: number,
    private readonly formatPosition: (position: number) => string,
    expectedBytes = 4096,
  ) {
    this.out = new Writer(expectedBytes)
  }

  get resumeAt(): string {
    return this.formatPosition(this.endPosition)
  }

  get bytes(): Buffer {
    return this.out.view()
  }

  get sizeBytes(): number {
    return this.out.pos
  }

  get changeCount(): number {
    return this.positions.length
  }

  add(change: Change, position: number): void {
    writeChange(this.out, change)
    this.positions.push(position)
  }

  /** `nextPosition` is that of the row after the transaction, whether or not any of its rows were added. */
  endTransaction(nextPosition: number): void {
    this.endPosition = Math.max(this.endPosition, nextPosition)
    if (this.changeCount === this.changeCounts[this.changeCounts.length - 1]) return
    this.changeCounts.push(this.changeCount)
    this.sizes.push(this.sizeBytes)
  }

  /** Takes back what was added since the last transaction ended. */
  dropUnfinished(): void {
    this.positions.length = this.changeCounts.at(-1)!
    this.out.pos = this.sizes.at(-1)!
  }

  /** How many transactions lie wholly within the first `changeCount` changes. */
  transactionsWithin(changeCount: number): number {
    return this.changeCounts.findLastIndex((count) => count <= changeCount)
  }

  /** The transactions before the one that holds change number `index`. */
  before(index: number): BatchPart {
    const transactions = this.transactionsWithin(index)
    const changeCount = this.changeCounts[transactions]!
    const bytes = this.bytes.subarray(0, this.sizes[transactions])
    return {bytes, changeCount, resumeAt: this.formatPosition(this.positions[changeCount]!)}
  }
}

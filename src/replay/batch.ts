import {writeChange, type Change} from '../iproto/change-batch.js'
import {Writer} from '../msgpack/writer.js'

/** Whole source transactions on their way to the target. */
export class Batch {
  /** For each change, the position of its row. */
  readonly positions: number[] = []
  private readonly out = new Writer(4096)
  /** For each transaction, the index of its first change, and where that starts in `bytes`. */
  private readonly firstChanges: number[] = []
  private readonly offsets: number[] = []

  /** `endPosition` is where the play goes on once this batch is applied. */
  constructor(
    public endPosition: number,
    private readonly formatPosition: (position: number) => string,
  ) {}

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

  beginTransaction(): void {
    this.firstChanges.push(this.changeCount)
    this.offsets.push(this.sizeBytes)
  }

  add(change: Change, position: number): void {
    writeChange(this.out, change)
    this.positions.push(position)
  }

  /** How many transactions lie wholly within the first `changeCount` changes. */
  transactionsWithin(changeCount: number): number {
    if (changeCount >= this.changeCount) return this.firstChanges.length
    return this.firstChanges.findLastIndex((first) => first <= changeCount)
  }

  /** The transactions before the one that holds change number `index`. */
  before(index: number): Pick<Batch, 'bytes' | 'changeCount' | 'resumeAt'> {
    const transaction = this.transactionsWithin(index)
    const changeCount = this.firstChanges[transaction]!
    const bytes = this.bytes.subarray(0, this.offsets[transaction])
    return {bytes, changeCount, resumeAt: this.formatPosition(this.positions[changeCount]!)}
  }
}

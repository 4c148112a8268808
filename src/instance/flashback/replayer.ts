import {CtlError} from '../../errors/ctl-error.js'
import {changeFromRow} from '../../history/row-change.js'
import {writeChange} from '../../iproto/change-batch.js'
import {ChunkError} from '../../iproto/lua-call.js'
import type {ModuleCall} from '../../iproto/session-module.js'
import {Cursor} from '../../msgpack/cursor.js'
import {itemsOf} from '../../msgpack/items.js'
import {MpType} from '../../msgpack/types.js'
import {encodeValue} from '../../msgpack/values.js'
import {Writer} from '../../msgpack/writer.js'
import type {Row} from '../../xlog/row/row.js'

const BATCH_BYTES = 256 * 1024

/** Undefined stands for no tuple. */
type Hearer = (before: Buffer | undefined, after: Buffer | undefined) => void

/** Reads a tuple, or the `false` that Lua sends for none. */
export function readTuple(cursor: Cursor): Buffer | undefined {
  if (cursor.peekType() === MpType.array) return cursor.readRaw()
  cursor.skip()
  return undefined
}

/** Sends rows to tracer.lua in batches, and hands out its answers in the order of the rows. */
export class Replayer {
  private readonly changes = new Writer()
  private readonly change = new Writer()
  private count = 0
  private lastLsn = 0
  private waiting: ((answers: Cursor) => void)[] = []

  constructor(private readonly call: ModuleCall) {}

  get isFull(): boolean {
    return this.changes.pos >= BATCH_BYTES
  }

  add(row: Row, hear?: Hearer): void {
    writeChange(this.change.reset(), changeFromRow(row, row.spaceId))
    this.changes.integer(hear ? row.spaceId : -1 - row.spaceId).string(this.change.view())
    this.count++
    this.lastLsn = row.lsn
    if (hear) this.waiting.push((answers) => hear(readTuple(answers), readTuple(answers)))
  }

  /** Runs an action once the rows so far are heard of. */
  enqueue(action: () => void): void {
    this.waiting.push(action)
  }

  async flush(): Promise<void> {
    const {changes, count, waiting} = this
    if (count === 0) return
    const args = new Writer(changes.pos + 8)
      .arrayLength(1)
      .arrayLength(count * 2)
      .raw(changes.view())
    changes.reset()
    ;[this.count, this.waiting] = [0, []]
    const reply = await this.call('replay', args.view()).catch((error: unknown) => {
      if (!(error instanceof ChunkError)) throw error
      throw new CtlError(`the private engine refused a row at or before LSN ${this.lastLsn}: ${error.reason}`, [
        'put the version of Tarantool that wrote the data first on PATH',
      ])
    })
    const answers = new Cursor(reply)
    answers.readArrayLength()
    for (const action of waiting) action(answers)
  }

  /** Every tuple of a space, as of the last flush. */
  async eachTuple(spaceId: number, visit: (tuple: Buffer) => void): Promise<void> {
    for (let isFirst = true; ; isFirst = false) {
      const page = itemsOf(await this.call('page', encodeValue([spaceId, isFirst])))
      if (page.length === 0) return
      for (const tuple of page) visit(tuple)
    }
  }

  /** The tuples of system spaces that make a space, as of the last flush; see tracer.lua. */
  definition(spaceId: number): Promise<Buffer> {
    return this.call('definition', encodeValue([spaceId]))
  }
}

import {selectAfter} from '../../iproto/select.js'
import {Cursor} from '../../msgpack/cursor.js'
import {firstItem, followPath, isInteger, itemCount, skip, typeAt} from '../../msgpack/tuple/fields.js'
import {parseJsonPath, type PathStep} from '../../msgpack/tuple/json-path.js'
import {Writer} from '../../msgpack/writer.js'
import nextPageSource from './next-page.lua'
import type {Side, Space} from './side.js'

const PAGE_BYTES = 2 ** 18
const MAX_PAGE_TUPLES = 2048

/** The way to each part of a primary key. */
export type KeyPaths = PathStep[][]

export function keyPathsOf(space: Space | undefined): KeyPaths | undefined {
  return space?.primaryKey?.parts.map(({field, path = ''}) => [field - 1, ...parseJsonPath(path).steps])
}

const keyWriter = new Writer()

/** The key of the tuple at `start`, with one spelling for each integer. It lasts until the next call. */
function keyAt(bytes: Buffer, start: number, paths: KeyPaths): Buffer {
  keyWriter.reset().arrayLength(paths.length)
  for (const path of paths) {
    const pos = followPath(bytes, start, path)
    if (isInteger(typeAt(bytes, pos))) keyWriter.integer(new Cursor(bytes, pos).readInteger())
    else keyWriter.raw(bytes, pos, skip(bytes, pos))
  }
  return keyWriter.view()
}

/** Walks the tuples of a space in the server's own order, a page at a time, with the next page always on its way. */
export class TupleReader {
  /** How many tuples have arrived. */
  count = 0
  isDone: boolean
  private page: Buffer = Buffer.alloc(0)
  /** Where each tuple of the page starts, and where the last one ends. */
  private offsets = [0]
  private at = 0
  private coming: Promise<Buffer> | undefined

  constructor(
    private readonly side: Side,
    private readonly space: Space | undefined,
  ) {
    this.isDone = !space?.primaryKey
    if (!this.isDone) this.askForPage()
  }

  get hasTuple(): boolean {
    return this.at < this.offsets.length - 1
  }

  /** Waits for a tuple, or for the end. */
  async fill(): Promise<void> {
    if (this.hasTuple || this.isDone) return
    const page = (this.page = await this.coming!)
    const count = itemCount(page, 0)
    this.offsets = [firstItem(page, 0)]
    for (let index = 0; index < count; index++) this.offsets.push(skip(page, this.offsets[index]!))
    this.at = 0
    this.count += count
    this.isDone = count === 0
    if (!this.isDone) this.askForPage()
  }

  /** Moves both readers past the tuples that they have in common from here on. False if a page ends first. */
  skipToDifference(other: TupleReader): boolean {
    if (this.at === 0 && other.at === 0 && this.page.equals(other.page)) this.at = other.at = this.offsets.length - 1
    while (this.hasTuple && other.hasTuple) {
      const [from, to] = [other.offsets[other.at], other.offsets[other.at + 1]]
      if (this.page.compare(other.page, from, to, this.offsets[this.at], this.offsets[this.at + 1]) !== 0) return true
      this.at++
      other.at++
    }
    return false
  }

  /** One character a byte. With no `paths`, a tuple is its own key. */
  key(paths: KeyPaths | undefined): string {
    return paths ? keyAt(this.page, this.offsets[this.at]!, paths).toString('latin1') : this.peek()
  }

  /** One character a byte. */
  take(): string {
    const tuple = this.peek()
    this.at++
    return tuple
  }

  private peek(): string {
    return this.page.toString('latin1', this.offsets[this.at], this.offsets[this.at + 1])
  }

  private askForPage(): void {
    const {channel, isLive} = this.side
    const {id, primaryKey} = this.space!
    // A plain select is several times as quick, but it needs an order, and cannot bound the bytes that a server sends.
    if (!isLive && channel.client && primaryKey!.type === 'tree') {
      const count = this.offsets.length - 1
      const key = count > 0 ? keyAt(this.page, this.offsets[count - 1]!, keyPathsOf(this.space)!) : undefined
      const limit = key ? Math.min(MAX_PAGE_TUPLES, count * 2, Math.ceil((PAGE_BYTES * count) / this.page.length)) : 8
      this.coming = selectAfter(channel.client, id, key, limit)
    } else {
      const args = new Writer()
        .arrayLength(2)
        .integer(id)
        .boolean(this.count === 0)
      this.coming = channel.eval(nextPageSource, args.view()).then((results) => results.subarray(firstItem(results, 0)))
    }
    // A failure is for `fill`, which may come later or never.
    this.coming.catch(() => undefined)
  }
}

import type {Schema} from '../../history/schema/schema.js'
import applyBatchSource from '../../iproto/apply-batch.lua'
import asLoggedSource from '../../iproto/as-logged.lua'
import {writeChange} from '../../iproto/change-batch.js'
import {Cursor} from '../../msgpack/cursor.js'
import {fieldAt, isNull} from '../../msgpack/tuple/fields.js'
import {MpType} from '../../msgpack/types.js'
import {Writer} from '../../msgpack/writer.js'
import type {Row} from '../../xlog/row/row.js'
import {RowType} from '../../xlog/row/types.js'
import {quoteLua} from '../text/quoting.js'
import type {TextBuffer} from '../text/text-buffer.js'
import {LuaValues} from '../values/lua-values.js'
import {binaryMeaning} from '../values/untyped-field.js'
import exactChangeSource from './exact-change.lua'
import {describeRow} from './line-format.js'
import type {FormatOptions, RowFormat} from './row-format.js'

const METHODS: Record<number, string | undefined> = {
  [RowType.insert]: 'insert',
  [RowType.replace]: 'replace',
  [RowType.update]: 'update',
  [RowType.delete]: 'delete',
  [RowType.upsert]: 'upsert',
}

/** LuaJIT allows a function 65,536 constants. A group and the row that fills it stay below that together. */
const MAX_GROUP_CONSTANTS = 30_000

const MAX_SPACE_ID = 2 ** 31 - 1

const quoteText = (text: string) => quoteLua(Buffer.from(text))
const withoutComments = (source: string) => source.replace(/^ *(--.*\n|\n)?/gm, '')

/** Statements that make the same changes again. */
export class LuaFormat implements RowFormat {
  private readonly values: LuaValues
  private readonly statementEnd: string
  private groupConstants = 0
  private inGroup = false
  private hasExactHelper = false
  private defaults = {schemaVersion: -1, bySpace: new Map<number, number[]>()}

  constructor(
    private readonly out: TextBuffer,
    private readonly options: FormatOptions,
    private readonly schema: Schema,
  ) {
    this.values = new LuaValues(out)
    this.statementEnd = `${options.delimiter ?? ''}\n`
  }

  write(row: Row): void {
    const {out, values} = this
    const method = METHODS[row.type]
    const first = row.key ?? row.tuple
    if (method === undefined || row.spaceId < 0 || row.spaceId > MAX_SPACE_ID || !first) return this.writeComment(row)

    const start = out.pos
    values.startStatement()
    values.binaryMeaning = binaryMeaning(row.legacy !== undefined, this.options)
    this.writeCall(row, method, first)
    if (!values.isExact || values.constants > MAX_GROUP_CONSTANTS || this.wouldBeActedOn(row)) {
      out.pos = start
      this.writeExactly(row, first)
    } else this.groupConstants += values.constants
    out.text(this.statementEnd)
    // With a delimiter, each statement is loaded alone.
    if (this.groupConstants > MAX_GROUP_CONSTANTS && this.options.delimiter === undefined) this.startGroup()
  }

  finish(): void {
    if (this.inGroup) this.out.text('end)() end\n')
  }

  /** Whether a trigger or a default would change what a plain statement does. */
  private wouldBeActedOn(row: Row): boolean {
    const {schema} = this
    if (schema.hasPersistentTriggers) return true
    if (this.defaults.schemaVersion !== schema.version) {
      this.defaults = {schemaVersion: schema.version, bySpace: new Map()}
    }
    let fields = this.defaults.bySpace.get(row.spaceId)
    if (!fields) this.defaults.bySpace.set(row.spaceId, (fields = schema.fieldsWithDefaults(row.spaceId)))
    const tuple = fields.length > 0 ? row.tuple : undefined
    return tuple !== undefined && fields.some((field) => isNull(tuple, fieldAt(tuple, 0, field)))
  }

  private startGroup(): void {
    this.finish()
    this.out.text('do (function()\n')
    this.inGroup = true
    this.groupConstants = 0
  }

  private writeComment(row: Row): void {
    this.out.text(`-- ${describeRow(row)}\n`)
  }

  private writeCall(row: Row, method: string, first: Buffer): void {
    const {out} = this
    const name = this.options.names ? this.schema.space(row.spaceId)?.name : undefined
    const index = row.indexId !== 0 && row.key ? `.index[${row.indexId}]` : ''
    out.text(`box.space[${name === undefined ? row.spaceId : quoteText(name)}]${index}:${method}(`)
    this.values.write(first)
    const {operations} = row
    if (operations) {
      out.text(', ')
      this.values.write(row.indexBase === 1 ? operations : countedFromOne(operations, row.indexBase))
    }
    out.text(')')
  }

  private writeExactly(row: Row, first: Buffer): void {
    if (!this.hasExactHelper) {
      const [helper, ...parts] = [exactChangeSource, applyBatchSource, asLoggedSource].map((source) =>
        quoteText(withoutComments(source)),
      )
      this.out.text(`loadstring(${helper!})(${parts.join(', ')})${this.statementEnd}`)
      this.hasExactHelper = true
    }
    const {type, spaceId, indexId, indexBase} = row
    const bytes = Buffer.concat([first, row.operations ?? Buffer.alloc(0)])
    const spans = {firstStart: 0, firstEnd: first.length, secondStart: first.length, secondEnd: bytes.length}
    const change = new Writer()
    writeChange(change, {type, spaceId, indexId, indexBase, bytes, ...spans})
    this.writeComment(row)
    this.out.text(`ctl_apply(${quoteLua(change.view())})`)
    this.groupConstants++
  }
}

/** Lua always counts fields, and the positions of a splice, from 1. */
function countedFromOne(operations: Buffer, indexBase: number): Buffer {
  const cursor = new Cursor(operations)
  const count = cursor.readArrayLength()
  const out = new Writer().arrayLength(count)
  for (let left = count; left > 0; left--) {
    if (cursor.peekType() !== MpType.array) {
      out.raw(cursor.readRaw())
      continue
    }
    const length = cursor.readArrayLength()
    const isSplice = length === 5
    out.arrayLength(length)
    for (let index = 0; index < length; index++) {
      const isPosition = index === 1 || (index === 2 && isSplice)
      const type = cursor.peekType()
      if (!isPosition || (type !== MpType.uint && type !== MpType.int)) out.raw(cursor.readRaw())
      else {
        const position = cursor.readInteger()
        out.integer(typeof position === 'number' && position >= 0 ? position + 1 - indexBase : position)
      }
    }
  }
  return out.view()
}

import type {Channel} from '../../console/channel.js'
import applyBatchSource from '../../iproto/apply-batch.lua'
import asLoggedSource from '../../iproto/as-logged.lua'
import {decodeValue, encodeValue} from '../../msgpack/values.js'
import {Writer} from '../../msgpack/writer.js'
import type {Batch, BatchPart} from '../batch.js'
import applierSource from './applier.lua'
import type {Outcome, Sink, SinkOptions} from './sink.js'

const APPLY = 'return box.session.storage.ctl_play(...)'

interface Reply {
  conflicts?: number
  reason?: string
  code?: number
  change?: number
}

/** Sends batches to applier.lua, which runs in the target. */
export class LuaSink implements Sink {
  readonly atomic = true
  readonly window = 4
  // The target serves no one else while it applies a batch, which at this size takes a few milliseconds.
  readonly batchBytes = 128 * 1024
  private lastTurn = 0

  /** Rejects with ServerError if the user may not execute. `playKey` is the same for every run of one play. */
  static async install(channel: Channel, playKey: string, {onConflict, resume}: SinkOptions): Promise<LuaSink> {
    const args = encodeValue([playKey, onConflict, resume ?? false, applyBatchSource, asLoggedSource])
    const [position] = decodeValue(await (channel.client ?? channel).eval(applierSource, args)) as [unknown]
    return new LuaSink(channel, typeof position === 'string' ? position : undefined)
  }

  private constructor(
    private readonly channel: Channel,
    readonly rememberedPosition: string | undefined,
  ) {}

  async apply(batch: Batch): Promise<Outcome> {
    const {conflicts = 0, reason, code, change} = await this.send(batch, {isMemtx: batch.kind === 'memtx'})
    if (reason === undefined) return {applied: batch.changeCount, conflicts}
    const refusal = {reason, code, change}
    if (change === undefined) return {applied: 0, conflicts: 0, refusal}

    // The whole batch was rolled back, so the transactions before the refused one go again.
    const sound = batch.before(change)
    const retry = await this.send(sound, {isMemtx: false, precedesRefusal: true})
    return {applied: retry.reason === undefined ? sound.changeCount : 0, conflicts: retry.conflicts ?? 0, refusal}
  }

  private async send(
    {bytes, changeCount, resumeAt}: BatchPart,
    kind: {isMemtx: boolean; precedesRefusal?: true},
  ): Promise<Reply> {
    const facts = encodeValue({turn: ++this.lastTurn, changeCount, resumeAt, ...kind})
    const args = new Writer(bytes.length + facts.length + 8).arrayLength(2).string(bytes).raw(facts)
    const [reply] = decodeValue(await this.channel.eval(APPLY, args.view())) as [Reply]
    return reply
  }
}

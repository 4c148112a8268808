import {readChanges, type Change} from '../../iproto/change-batch.js'
import {ServerError, type Client} from '../../iproto/client.js'
import {Key, RequestType, ServerCode} from '../../iproto/constants.js'
import {Writer} from '../../msgpack/writer.js'
import type {Batch} from '../batch.js'
import {type ConflictPolicy, type Outcome, type Sink} from './sink.js'

function requestBody({type, bytes, ...change}: Change): Buffer {
  const hasKey = type === RequestType.update || type === RequestType.delete
  const hasOperations = change.secondEnd > change.secondStart
  const body = new Writer().mapLength(hasOperations ? 5 : 3)
  body.integer(Key.spaceId).integer(change.spaceId).integer(Key.indexId).integer(change.indexId)
  body.integer(hasKey ? Key.key : Key.tuple).raw(bytes, change.firstStart, change.firstEnd)
  if (hasOperations) {
    body.integer(Key.indexBase).integer(change.indexBase)
    body.integer(hasKey ? Key.tuple : Key.operations).raw(bytes, change.secondStart, change.secondEnd)
  }
  return body.view()
}

/**
 * Applies changes as ordinary requests, for a user who may not execute. Each waits for the reply to the one before,
 * since a server goes on with pipelined requests after it has refused one.
 */
export class PlainSink implements Sink {
  readonly atomic = false
  readonly window = 1
  readonly batchBytes = 8 * 1024

  constructor(
    private readonly client: Client,
    private readonly onConflict: ConflictPolicy,
  ) {}

  async apply(batch: Batch): Promise<Outcome> {
    const outcome = {applied: 0, conflicts: 0}
    try {
      for (const change of readChanges(batch.bytes)) {
        if ((await this.send(change)) === 'conflict') outcome.conflicts++
        outcome.applied++
      }
      return outcome
    } catch (error) {
      if (!(error instanceof ServerError)) throw error
      return {...outcome, refusal: {reason: error.message, code: error.code, change: outcome.applied}}
    }
  }

  private async send(change: Change): Promise<'applied' | 'conflict'> {
    const body = requestBody(change)
    try {
      await this.client.request(change.type, body)
      return 'applied'
    } catch (error) {
      if (!(error instanceof ServerError) || error.code !== ServerCode.duplicateKey) throw error
      if (this.onConflict === 'replace' && change.type === RequestType.insert) {
        await this.client.request(RequestType.replace, body)
      } else if (this.onConflict !== 'skip') throw error
      return 'conflict'
    }
  }
}

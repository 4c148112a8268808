import {setTimeout as sleep} from 'node:timers/promises'
import type {Instance} from '../../config/instance.js'
import {CtlError, messageOf} from '../../errors/ctl-error.js'
import {channelOver, type Channel} from '../../iproto/channel.js'
import {dial} from '../../iproto/dial.js'
import {callOver, ChunkError, DEFAULT_CALL_TIMEOUT_MS} from '../../iproto/lua-call.js'
import type {Progress} from '../../terminal/progress.js'
import {ControlError, controlUri, explainControlFailure} from '../control.js'
import pauseQuery from './pause.lua'

const POLL_MS = 50

/** The result of pause.lua on a storage. */
type Answer = {isBusy: boolean; bucketCount: number} | undefined

async function connect(instance: Instance): Promise<Channel> {
  const uri = controlUri(instance)
  try {
    return await channelOver(await dial(uri.address), uri)
  } catch (error) {
    throw explainControlFailure(instance, error)
  }
}

/** Keeps vshard's rebalancer off on running storages. Each turns it on again by itself when its connection ends. */
export class RebalancerPause {
  /** As the running storages have it. */
  bucketCount: number | undefined
  private readonly channels = new Map<Instance, Channel>()

  /** Returns once no bucket moves. A move that has begun runs to its end. */
  async hold(instances: Instance[], timeoutMs: number, progress?: Progress): Promise<void> {
    const startedAt = performance.now()
    for (let storages = instances; ;) {
      const answers = await Promise.allSettled(storages.map((instance) => this.holdOne(instance)))
      const values = answers.map((answer) => {
        if (answer.status === 'rejected') throw answer.reason
        return answer.value
      })
      this.bucketCount ??= values.find((answer) => answer)?.bucketCount
      const busy = storages.filter((_, at) => values[at]?.isBusy).map(({name}) => name)
      if (busy.length === 0) return
      storages = storages.filter((_, at) => values[at])
      const waitedMs = performance.now() - startedAt
      progress?.update('waiting for buckets to stop moving', waitedMs, timeoutMs)
      if (waitedMs >= timeoutMs) {
        throw new CtlError(`buckets are still moving on ${busy.join(', ')} after ${timeoutMs / 1000} s`, [
          'wait longer with --timeout; `ctl status` shows the rebalancing',
        ])
      }
      await sleep(POLL_MS)
    }
  }

  async release(warn: (warning: string) => void): Promise<void> {
    const releaseOne = async (instance: Instance) => {
      await this.ask(instance, 'release').catch((error: unknown) => {
        warn(`${messageOf(error)}; check in \`ctl status\` that its rebalancer is on again`)
      })
      this.drop(instance)
    }
    await Promise.all([...this.channels.keys()].map(releaseOne))
  }

  private async holdOne(instance: Instance): Promise<Answer> {
    try {
      if (!this.channels.has(instance)) this.channels.set(instance, await connect(instance))
      const answer = await this.ask(instance, 'hold')
      if (!answer) this.drop(instance)
      return answer
    } catch (error) {
      this.drop(instance)
      // One that is stopped moves nothing. For one that is silent, the census of the files decides.
      if (error instanceof ControlError) return undefined
      throw error
    }
  }

  private async ask(instance: Instance, action: 'hold' | 'release'): Promise<Answer> {
    const channel = this.channels.get(instance)!
    const deadline = setTimeout(() => channel.close(), DEFAULT_CALL_TIMEOUT_MS)
    try {
      return await callOver<Answer>(channel, pauseQuery, action)
    } catch (error) {
      if (!(error instanceof ChunkError)) throw explainControlFailure(instance, error)
      throw new CtlError(`vshard on ${instance.name} refused: ${error.reason}`, [`run \`ctl log ${instance.name}\``])
    } finally {
      clearTimeout(deadline)
    }
  }

  private drop(instance: Instance): void {
    this.channels.get(instance)?.close()
    this.channels.delete(instance)
  }
}

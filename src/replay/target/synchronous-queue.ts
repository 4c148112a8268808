import type {Channel} from '../../console/channel.js'
import {CtlError} from '../../errors/ctl-error.js'
import {decodeFields, propertyOf} from '../../history/schema/plain-value.js'
import {decodeValue, encodeValue} from '../../msgpack/values.js'
import type {Progress} from '../../terminal/progress.js'
import type {Route} from '../routes.js'
import claimQueueSource from './claim-queue.lua'

function writesSynchronously({use, target, mapping}: Route): boolean {
  const isSynchronous = propertyOf(decodeFields(target?.definition)[5], 'is_sync') === true
  return use.rows + use.truncates > 0 && (isSynchronous || (use.isMadeSynchronous && !mapping))
}

/** Sees to it that the target takes rows of synchronous spaces, if any are to be played. Throws if it will not. */
export async function claimQueue(channel: Channel, routes: readonly Route[], progress: Progress): Promise<void> {
  if (routes.some(writesSynchronously)) await claimSynchronousQueue(channel, progress)
}

export async function claimSynchronousQueue(channel: Channel, progress: Progress): Promise<void> {
  const [outcome] = decodeValue(await channel.eval(claimQueueSource, encodeValue([]))) as [string]
  if (outcome === 'claimed') progress.warn('ran box.ctl.promote() on the target, as its synchronous spaces need')
  if (outcome !== 'unowned') return
  throw new CtlError("no member of the target's replica set may write to synchronous spaces. Nothing was applied", [
    'run box.ctl.promote() on the target',
  ])
}

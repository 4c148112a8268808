import {setTimeout as sleep} from 'node:timers/promises'
import {CtlError, messageOf, UnreachableError} from '../../errors/ctl-error.js'
import type {BoundOptions} from '../../history/point/bounds.js'
import {ServerError} from '../../iproto/client.js'
import {ServerCode} from '../../iproto/constants.js'
import {formatUri, type Uri} from '../../iproto/uri.js'
import {note, warn} from '../../terminal/output.js'
import {Replica} from './replica.js'
import {rowsAreGone, Subscription, type Follower} from './subscription.js'

const FIRST_RETRY_MS = 100
const MAX_RETRY_MS = 5000

/** A server that is starting refuses even a sign-in, and one that has waited too long for us hangs up with an error. */
function isPassing(error: unknown): boolean {
  if (error instanceof ServerError) return error.code === ServerCode.loading || /timed out/i.test(error.message)
  return error instanceof UnreachableError
}

function explain(error: unknown, uri: Uri): unknown {
  if (!(error instanceof ServerError)) return error
  if (/missing \.xlog/i.test(error.message)) return rowsAreGone(error.message)
  if (error.code !== ServerCode.accessDenied) return error
  return new CtlError(error.message, [
    `grant the right to follow it: box.schema.user.grant('${uri.user ?? 'guest'}', 'replication')`,
    'or sign in as a user who has it: USER@HOST:PORT',
  ])
}

/**
 * Follows a master until the limits are passed or `signal` aborts. A master that cannot be reached at first is an
 * error; after that, a lost connection is made again for as long as it takes.
 */
export async function follow(uri: Uri, follower: Follower, limits: BoundOptions, signal: AbortSignal): Promise<void> {
  const subscription = new Subscription(follower, limits)
  let replica: Replica | undefined
  let retryMs = 0
  const isStopped = () => signal.aborted
  signal.addEventListener('abort', () => replica?.close())
  while (!isStopped()) {
    try {
      replica = await Replica.connect(uri)
      if (isStopped()) return
      await subscription.run(replica, () => {
        if (retryMs > 0) note(`following ${formatUri(uri)} again`)
        retryMs = 0
      })
      return
    } catch (error) {
      if (isStopped()) return
      if (!replica || !isPassing(error)) throw explain(error, uri)
      follower.flush()
      if (retryMs === 0) warn(`${messageOf(error)}; trying again`)
      retryMs = Math.min(retryMs * 2 || FIRST_RETRY_MS, MAX_RETRY_MS)
    } finally {
      replica?.close()
    }
    await sleep(retryMs, undefined, {signal}).catch(() => undefined)
  }
}

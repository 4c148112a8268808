import {setTimeout as sleep} from 'node:timers/promises'
import {CtlError, messageOf, UnreachableError} from '../../errors/ctl-error.js'
import type {BoundOptions} from '../../history/point/bounds.js'
import {ServerError} from '../../iproto/client.js'
import {ServerCode} from '../../iproto/constants.js'
import {formatUri, type Uri} from '../../iproto/uri.js'
import {note, warn} from '../../terminal/output.js'
import {Membership} from './membership.js'
import {Replica} from './replica.js'
import {rowsAreGone, Subscription, type Follower} from './subscription.js'

const FIRST_RETRY_MS = 100
const MAX_RETRY_MS = 5000
const PASSING_CODES: readonly number[] = [ServerCode.loading, ServerCode.quorumTimeout, ServerCode.syncRollback]

/**
 * A server that is starting refuses even a sign-in, and one that has waited too long for us hangs up with an error. It
 * refuses a second connection until it misses the first, and a snapshot that has caught rows which get no quorum.
 */
function isPassing(error: unknown): boolean {
  if (error instanceof ServerError) {
    return PASSING_CODES.includes(error.code) || /timed out|duplicate connection/i.test(error.message)
  }
  return error instanceof UnreachableError
}

function explain(error: unknown, uri: Uri): unknown {
  if (!(error instanceof ServerError)) return error
  if (/missing \.xlog/i.test(error.message)) return rowsAreGone(error.message)
  if (error.code === ServerCode.readOnly) {
    return new CtlError(`${formatUri(uri)} is read-only, and before 2.3.1 a server must write to take a tail`, [
      'follow the writer of its replica set',
      'or follow its files on its own machine, with `ctl cat --follow`',
    ])
  }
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
  const membership = new Membership(uri, follower.lastingUuid)
  try {
    await keepSubscribed(uri, subscription, membership, signal)
    subscription.finish()
  } finally {
    await membership.leave()
  }
}

async function keepSubscribed(uri: Uri, subscription: Subscription, membership: Membership, signal: AbortSignal) {
  let replica: Replica | undefined
  let retryMs = 0
  const isStopped = () => signal.aborted
  signal.addEventListener('abort', () => replica?.close())
  while (!isStopped()) {
    try {
      replica = await Replica.connect(uri, membership)
      if (isStopped()) return
      await subscription.run(replica, () => {
        if (retryMs > 0) note(`following ${formatUri(uri)} again`)
        retryMs = 0
      })
      return
    } catch (error) {
      if (isStopped()) return
      if (!replica || !isPassing(error)) throw explain(error, uri)
      subscription.follower.flush()
      if (retryMs === 0) warn(`${messageOf(error)}; trying again`)
      retryMs = Math.min(retryMs * 2 || FIRST_RETRY_MS, MAX_RETRY_MS)
    } finally {
      replica?.close()
    }
    await sleep(retryMs, undefined, {signal}).catch(() => undefined)
  }
}

import {HandleType} from '../../../lua/cdata.js'
import type {Lua} from '../../../lua/lua.js'
import {park} from '../../runtime/scheduler.js'
import type {Link} from './link.js'

export const LinkHandle = new HandleType<Link>('sql.link', {finalize: (link) => link.close()})

interface LinkWait<T> {
  timeoutSeconds: number | undefined
  work: () => Promise<T>
  finish?: (lua: Lua, value: T) => number
  /** Whether a fiber that knows of its cancellation may still do this. */
  isCleanUp?: boolean
}

/** Parks the fiber for some work. A timeout or a cancellation closes the link, as its state is then unknown. */
export function awaitLink<T>(lua: Lua, link: Link, {timeoutSeconds, work, finish, isCleanUp}: LinkWait<T>): number {
  const onTimeout = () => {
    throw new Error(`the database server did not answer within ${timeoutSeconds} s`)
  }
  return park(
    lua,
    (wait) => {
      link.run(work).then(
        (value) => wait.wake((lua) => finish?.(lua, value) ?? 0),
        (error: unknown) => wait.fail(error),
      )
      return () => link.close('a statement was cancelled or timed out')
    },
    {timeoutSeconds, onTimeout, mayFollowCancel: isCleanUp},
  )
}

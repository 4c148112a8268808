import type {Instance} from '../../config/instance.js'
import {CtlError} from '../../errors/ctl-error.js'
import {probeLiveness} from '../../instance/process/pid-file.js'
import {catchUp, furthest} from '../catch-up.js'
import {withSetLock} from '../lock.js'
import {isAnswering, isWriter, type Member} from '../member.js'
import {replicaSetOf} from '../replica-set.js'
import {drain} from './gate.js'

const TIMEOUT_MS = 30_000

const hangs = (member: Member) =>
  !isAnswering(member) && member.instance && probeLiveness(member.instance).state === 'alive'

/**
 * Calls `open` for an instance that an edited cluster config makes a writer, once it has the last rows of its
 * predecessors. `closed` names the instances that have just been reloaded.
 */
export async function afterPredecessors<T>(
  instance: Instance,
  {predecessors, closed}: Record<'predecessors' | 'closed', string[]>,
  open: () => Promise<T>,
): Promise<T> {
  return withSetLock(await replicaSetOf(instance, {}), async ({named, members}) => {
    const others = members.filter(({key}) => predecessors.includes(key!))
    const known = others.filter(({name}) => closed.includes(name))
    const rival = others.find((member) => isWriter(member) || (known.length === 0 && hangs(member)))
    if (rival) {
      const state = isWriter(rival) ? 'still takes writes' : 'does not answer, and may still take writes'
      throw new CtlError(`not reloaded, as ${rival.name} ${state}`, [`reload or stop ${rival.name} first`])
    }
    const former = known.length > 0 ? known : others.filter(isAnswering)
    const context = {signal: new AbortController().signal, timeoutMs: TIMEOUT_MS}
    try {
      await catchUp(named, furthest(await Promise.all(former.map((member) => drain(member, context)))), context)
    } catch (error) {
      if (!(error instanceof CtlError)) throw error
      throw new CtlError(`not reloaded, and so still read-only: ${error.message}`, [
        'mend its links (`ctl status --replication`), then reload again',
        'give the role back with `ctl promote`',
      ])
    }
    return open()
  })
}

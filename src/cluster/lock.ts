import {closeSync, constants, existsSync, openSync} from 'node:fs'
import {dirname} from 'node:path'
import {asUser, serviceUser} from '../config/service-user.js'
import {CtlError} from '../errors/ctl-error.js'
import {attempting} from '../errors/system-error.js'
import {makeFolders} from '../system/durable-file.js'
import {tryLock} from '../system/flock.js'
import {statePath} from '../system/state-folder.js'
import {isAnswering, type Member} from './member.js'
import {refreshed, type ReplicaSet} from './replica-set.js'

const OPEN_FLAGS = constants.O_RDONLY | constants.O_CREAT

/** A local member has its lock beside its pid file, where every user of ctl finds it. */
function openLock({instance, report}: Member): number | undefined {
  if (instance) {
    const path = `${instance.pidFile}.lock`
    if (!existsSync(dirname(path))) return undefined
    return attempting(`open ${path}`, () =>
      asUser(serviceUser(instance.config), () => openSync(path, OPEN_FLAGS, 0o640)),
    )
  }
  if (!report) return undefined
  const path = statePath('locks', encodeURIComponent(report.uuid))
  return attempting(`open ${path}`, () => (makeFolders(dirname(path)), openSync(path, OPEN_FLAGS, 0o640)))
}

/** Runs `work` while no other operation of this host can touch the set, on reports that are younger than the lock. */
export async function withSetLock<T>(set: ReplicaSet, work: (set: ReplicaSet) => Promise<T>): Promise<T> {
  const held: number[] = []
  try {
    // In one order, so that one of two rivals wins.
    for (const member of set.members.toSorted((a, b) => a.name.localeCompare(b.name))) {
      const fd = openLock(member)
      if (fd === undefined) continue
      held.push(fd)
      if (tryLock(fd)) continue
      throw new CtlError(`another ctl is changing the replica set of ${set.named.name}`, [
        'wait until it has ended, then run this again',
      ])
    }
    return await work(await refreshed(set, isAnswering))
  } finally {
    for (const fd of held) closeSync(fd)
  }
}

import {existsSync, rmSync, writeFileSync} from 'node:fs'
import {asUser, serviceUser} from '../config/service-user.js'
import {attempting} from '../errors/system-error.js'
import type {Member} from './member.js'
import type {ReplicaSet} from './replica-set.js'

// A writer that lends its role for a rolling restart is marked, so that the run after an interrupted one returns it.

const markOf = ({instance}: Member) => instance && `${instance.pidFile}.lent`

export function markLender(member: Member): void {
  const path = markOf(member)!
  attempting(`write ${path}`, () => asUser(serviceUser(member.instance!.config), () => writeFileSync(path, '')))
}

export function findLender({members}: ReplicaSet): Member | undefined {
  return members.find((member) => existsSync(markOf(member) ?? ''))
}

export function forgetLender({members}: ReplicaSet): void {
  for (const path of members.flatMap((member) => markOf(member) ?? [])) rmSync(path, {force: true})
}

import {spawnSync} from 'node:child_process'
import {readFileSync} from 'node:fs'
import {CtlError} from '../errors/ctl-error.js'
import type {Config} from './config.js'

export interface Account {
  name: string
  uid: number
  gid: number
  /** Every group of the user, the primary one included. */
  groups: number[]
}

const accounts = new Map<string, Account | undefined>()

/** Asks `id`, which also knows the users of LDAP and other name services. */
function lookUp(name: string): Account | undefined {
  const env = {PATH: '/usr/bin:/bin', LC_ALL: 'C'}
  const {stdout, error} = spawnSync('id', ['--', name], {encoding: 'utf8', env})
  if (error) throw error
  const [uid, gid, ...groups] = Array.from(stdout.matchAll(/(?:id=|groups=|,)(\d+)/g), (match) => Number(match[1]))
  return uid === undefined || gid === undefined ? undefined : {name, uid, gid, groups}
}

function findAccount(name: string): Account | undefined {
  if (!accounts.has(name)) accounts.set(name, lookUp(name))
  return accounts.get(name)
}

/** A local group's name, or else its number. */
export function groupName(gid: number): string {
  try {
    return new RegExp(`^([^:\\n]+):[^:]*:${gid}:`, 'm').exec(readFileSync('/etc/group', 'utf8'))?.[1] ?? String(gid)
  } catch {
    return String(gid)
  }
}

/** Whom servers run as, and who owns their files. Undefined means the caller, as only root can become another user. */
export function serviceUser({username, path}: Config): Account | undefined {
  if (username === undefined || process.getuid?.() !== 0) return undefined
  const account = findAccount(username)
  if (account) return account.uid === 0 ? undefined : account
  throw new CtlError(`the user "${username}", named in ${path}, does not exist`, [
    `create it with \`useradd --system ${username}\`, or change username`,
  ])
}

/**
 * Runs synchronous file operations with the rights of `user`. Root goes through this for every path that the service
 * user can replace, so that a planted link leads only where that user could go anyway.
 */
export function asUser<T>(user: Account | undefined, action: () => T): T {
  if (!user || process.geteuid?.() !== 0) return action()
  const own = {gid: process.getegid!(), groups: process.getgroups!()}
  process.setgroups!(user.groups)
  process.setegid!(user.gid)
  process.seteuid!(user.uid)
  try {
    return action()
  } finally {
    process.seteuid!(0)
    process.setegid!(own.gid)
    process.setgroups!(own.groups)
  }
}

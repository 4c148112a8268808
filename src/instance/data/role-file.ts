import {existsSync, readFileSync, writeFileSync} from 'node:fs'
import {dirname} from 'node:path'
import type {Instance} from '../../config/instance.js'
import {asUser, serviceUser} from '../../config/service-user.js'
import {attempting} from '../../errors/system-error.js'
import {makeFolders, publish} from '../../system/durable-file.js'

/** What the launcher puts over a script's own options. */
interface Role {
  readOnly: boolean
  /** URIs to replicate from while it is read-only, besides the script's. */
  follows?: string[]
}

export interface RoleChange {
  readOnly?: boolean
  /** One more URI to follow. */
  source?: string
}

/** Beside the data folder, so that a restore or a fresh copy of the data cannot bring the script's role back. */
export function roleFileOf({pathsFile}: Instance): string {
  return `${dirname(pathsFile)}.ctl-role`
}

function readRole(path: string): Role {
  try {
    return {readOnly: true, ...(existsSync(path) && (JSON.parse(readFileSync(path, 'utf8')) as Partial<Role>))}
  } catch (error) {
    if (error instanceof SyntaxError) return {readOnly: true}
    throw error
  }
}

/** Durable on return. */
export function keepRole(instance: Instance, {readOnly, source}: RoleChange): void {
  const path = roleFileOf(instance)
  attempting(`write ${path}`, () =>
    asUser(serviceUser(instance.config), () => {
      makeFolders(dirname(path), 0o750)
      const role = readRole(path)
      role.readOnly = readOnly ?? role.readOnly
      if (source !== undefined) role.follows = [...new Set([...(role.follows ?? []), source])]
      writeFileSync(`${path}.new`, JSON.stringify(role), {mode: 0o640})
      publish(`${path}.new`, path)
    }),
  )
}

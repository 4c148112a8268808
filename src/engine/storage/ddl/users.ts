/** What the rows of `_user` do. */
import {UserId} from '../access/privileges.js'
import {boxError} from '../box-error.js'
import {EMPTY_PASSWORD_HASH} from '../bootstrap/users.js'
import type {UserDef} from '../schema/definitions.js'
import {SystemSpace} from '../schema/system-spaces.js'
import type {DdlContext} from './ddl-context.js'
import type {SystemRow} from './system-row.js'

const MAX_USERS = 32
const BASE64_HASH_LENGTH = 28
const OWNER_INDEX = 1

function readPasswordHash(row: SystemRow, user: Omit<UserDef, 'passwordHash'>): Buffer | undefined {
  const auth = row.fields[4]
  if (!(auth instanceof Map) || auth.size === 0) return undefined
  if (user.type === 'role') throw boxError('CREATE_ROLE', user.name, 'authentication data can not be set for a role')
  const hash = auth.get('chap-sha1')
  if (hash === undefined || hash === '') return undefined
  if (typeof hash !== 'string' || hash.length !== BASE64_HASH_LENGTH) {
    throw boxError('CREATE_USER', user.name, 'invalid user password')
  }
  if (user.id === UserId.guest && hash !== EMPTY_PASSWORD_HASH) throw boxError('GUEST_USER_PASSWORD')
  return Buffer.from(hash, 'base64')
}

function readUserDef(row: SystemRow): UserDef {
  const name = row.name(2, 'CREATE_USER', 'user')
  const type = row.string(3)
  if (type !== 'user' && type !== 'role') throw boxError('CREATE_USER', name, 'unknown user type')
  const user = {id: row.uint(0), ownerId: row.uint(1), name, type} as const
  return {...user, passwordHash: readPasswordHash(row, user)}
}

function checkMayDrop(context: DdlContext, {id, name, type}: UserDef): void {
  if (id <= UserId.super) throw boxError('DROP_USER', name, 'the user or the role is a system')
  const owning = [SystemSpace.space, SystemSpace.func, SystemSpace.sequence, SystemSpace.priv]
  const hasObjects = owning.some((spaceId) => context.hasRows(spaceId, OWNER_INDEX, id))
  // Its members would get the rights of whoever has the id next.
  const hasMembers = type === 'role' && !context.isReplayed && context.hasGrants(type, id)
  if (hasObjects || hasMembers || context.hasRows(SystemSpace.priv, 0, id)) {
    throw boxError('DROP_USER', name, 'the user has objects')
  }
}

export function applyUserRow(context: DdlContext): void {
  const {users, identities} = context.schema
  const id = context.row.uint(0)
  const older = users.get(id)
  const def = context.newRow && readUserDef(context.newRow)
  const subject = (older ?? def)!
  // The creator of a user may drop it, but only the user itself may change its row without a grant.
  context.checkAccess(subject.type, older && def ? {...older, ownerId: id} : subject)
  context.checkNewOwner(subject.type, older, def)
  if (!def) checkMayDrop(context, subject)
  if (!older && users.size >= MAX_USERS) throw boxError('USER_MAX', MAX_USERS)
  const identity = identities.forRow(id)
  context.assign(older !== undefined, def !== undefined, (isAlive) => identities.setAlive(identity, id, isAlive))
  context.register(users, id, def)
}

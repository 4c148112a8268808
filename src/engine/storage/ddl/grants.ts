/** What the rows of `_priv` do. */
import type {Owned} from '../access/access-control.js'
import {EVERY_OBJECT, OBJECT_TYPES, type ObjectType} from '../access/grants.js'
import {Privilege, UserId} from '../access/privileges.js'
import {evaluatesLua} from '../bootstrap/functions.js'
import {boxError} from '../box-error.js'
import type {Schema} from '../schema/schema.js'
import type {DdlContext} from './ddl-context.js'
import type {SystemRow} from './system-row.js'

interface Grant {
  grantorId: number
  granteeId: number
  type: ObjectType
  objectId: number
  privileges: number
}

function readGrant(row: SystemRow): Grant {
  const type = OBJECT_TYPES.find((known) => known === row.string(2))
  const objectId = row.fields[3] === '' ? EVERY_OBJECT : row.uint(3)
  if (!type || (type === 'universe' && objectId === EVERY_OBJECT)) {
    throw boxError('UNKNOWN_SCHEMA_OBJECT', row.string(2))
  }
  return {grantorId: row.uint(0), granteeId: row.uint(1), type, objectId, privileges: row.uint(4)}
}

/** What is not one object belongs to admin. */
function findObject(schema: Schema, {type, objectId: id}: Grant): Owned {
  if (type === 'universe' || id === EVERY_OBJECT) return {id, ownerId: UserId.admin, name: ''}
  if (type === 'space') return schema.requireSpace(id).def
  if (type === 'function') return schema.functions.require(id)
  if (type === 'sequence') return schema.sequences.require(id)
  if (type === 'collation') return schema.collations.require(id)
  const user = schema.users.get(id)
  if (user?.type !== type) throw boxError(type === 'role' ? 'NO_SUCH_ROLE' : 'NO_SUCH_USER', user?.name ?? id)
  return user
}

function checkGrant(context: DdlContext, grant: Grant, action: number): void {
  const {schema} = context
  const {access} = context.host
  const {type, objectId, privileges} = grant
  const grantor = schema.users.require(grant.grantorId)
  const grantee = schema.users.require(grant.granteeId)
  const object = findObject(schema, grant)
  access.checkObject(context.caller.userId, type, {...object, ownerId: grantor.id}, action)
  const isOpenToAll = type === 'role' && objectId === UserId.public && privileges === Privilege.execute
  if (grantor.id !== object.ownerId && grantor.id !== UserId.admin && !isOpenToAll) {
    throw access.denial(grantor.id, action, type, object.name)
  }
  // Otherwise the creator of a user could give itself the right to set that user's password.
  const exposesPassword = type === 'user' && privileges & Privilege.alter && grantee.id !== objectId
  if (exposesPassword && action === Privilege.grant && !context.isReplayed) {
    access.checkObject(context.caller.userId, type, {...object, ownerId: UserId.admin}, action)
  }
  if (type === 'role' && schema.grants.withRoles(objectId).has(grantee.id)) {
    throw boxError('ROLE_LOOP', object.name, grantee.name)
  }
  if (privileges === 0) throw boxError('GRANT', 'the grant tuple has no privileges')
  if (type === 'universe' && grantee.id === UserId.admin && action === Privilege.revoke) {
    throw boxError('GRANT', "can't revoke universe from the admin user")
  }
}

/** Every folder of Tarantool 2.6 grants `LUA` to public. That row only lets everyone see the function. */
function maskInForce(schema: Schema, {granteeId, type, objectId}: Grant, mask: number): number {
  const func = granteeId === UserId.public && type === 'function' ? schema.functions.get(objectId) : undefined
  return func && evaluatesLua(func) && mask & Privilege.execute ? (mask & ~Privilege.execute) | Privilege.read : mask
}

export function applyGrantRow(context: DdlContext): void {
  const {schema, oldRow, newRow} = context
  const grant = readGrant(context.row)
  checkGrant(context, grant, newRow ? Privilege.grant : Privilege.revoke)
  context.assign(oldRow?.uint(4) ?? 0, newRow ? grant.privileges : 0, (mask) => {
    schema.grants.set(grant.granteeId, grant.type, grant.objectId, maskInForce(schema, grant, mask))
  })
}

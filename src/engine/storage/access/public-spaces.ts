import {MpType} from '../../../msgpack/types.js'
import {boxError, type BoxError} from '../box-error.js'
import {ChangeType, type Request} from '../request.js'
import type {Schema} from '../schema/schema.js'
import {SystemSpace} from '../schema/system-spaces.js'
import {fieldAt, isInteger, MISSING, numberAt, stringAt, typeAt} from '../../../msgpack/tuple/fields.js'
import type {AccessControl} from './access-control.js'
import {EVERY_OBJECT} from './grants.js'
import {Privilege} from './privileges.js'

const MAX_SHOWN_NAME = 256

function checkTruncate(schema: Schema, access: AccessControl, userId: number, request: Request): void {
  const {type, bytes} = request
  // A row is deleted only on the way to dropping its space.
  if (type === ChangeType.delete) {
    return access.checkSpace(userId, schema.requireSpace(SystemSpace.space), Privilege.write)
  }
  const idAt = fieldAt(bytes, type === ChangeType.update ? request.keyStart : request.tupleStart, 0)
  if (idAt === MISSING || !isInteger(typeAt(bytes, idAt))) throw boxError('FIELD_TYPE', 1, 'unsigned')
  access.checkSpace(userId, schema.requireSpace(numberAt(bytes, idAt)), Privilege.write)
}

function collationDenial(access: AccessControl, userId: number, {type, bytes, tupleStart}: Request): BoxError {
  if (type === ChangeType.delete) return access.denial(userId, Privilege.drop, 'collation', '')
  if (type === ChangeType.update) return access.denial(userId, Privilege.alter, 'collation', '')
  const nameAt = fieldAt(bytes, tupleStart, 1)
  const name = nameAt !== MISSING && typeAt(bytes, nameAt) === MpType.string ? stringAt(bytes, nameAt) : ''
  return access.denial(userId, Privilege.create, 'collation', name.slice(0, MAX_SHOWN_NAME))
}

/**
 * Everyone may write to `_truncate` and `_collation`, whose rows are judged once they are made. This refuses sooner
 * what would be work before that, or would change no row and still go to the log.
 */
export function checkPublicWrite(schema: Schema, access: AccessControl, userId: number, request: Request): void {
  const {spaceId} = request
  if (spaceId !== SystemSpace.truncate && spaceId !== SystemSpace.collation) return
  const rights = schema.grants.rightsOf(userId)
  if (rights.universe & Privilege.write) return
  if (spaceId === SystemSpace.truncate) return checkTruncate(schema, access, userId, request)
  if (!(rights.total('collation', EVERY_OBJECT) & (Privilege.create | Privilege.drop))) {
    throw collationDenial(access, userId, request)
  }
}

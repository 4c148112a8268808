import {accessDenied, boxError, type BoxError} from '../box-error.js'
import type {FunctionDef, SequenceDef, UserDef} from '../schema/definitions.js'
import type {Schema} from '../schema/schema.js'
import type {Space} from '../space.js'
import type {ObjectType} from './grants.js'
import {DROPPED_USER_ID, droppedUserError} from './identities.js'
import {Privilege, privilegeName, UserId} from './privileges.js'

export interface Owned {
  readonly id: number
  readonly ownerId: number
  readonly name: string
}

/** Each check throws an AccessDeniedError, or returns. */
export class AccessControl {
  /** Called with each AccessDeniedError before it is thrown. */
  onDenied: ((error: BoxError) => void) | undefined = undefined

  constructor(private readonly schema: Schema) {}

  /** A user, not a role; throws NO_SUCH_USER. */
  requireUser(name: string): UserDef {
    const user = this.schema.users.named(name)
    if (user?.type !== 'user') throw boxError('NO_SUCH_USER', name)
    return user
  }

  checkSession(userId: number): void {
    if (this.missing(userId, Privilege.session)) throw this.denial(userId, Privilege.session, 'universe', '')
  }

  checkUniverse(userId: number, privileges: number): void {
    const missing = this.missing(userId, privileges | Privilege.usage)
    if (missing) throw this.denial(userId, missing, 'universe', '')
  }

  checkSpace(userId: number, space: Space, privileges: number): void {
    if (userId !== UserId.admin) this.checkObject(userId, 'space', space.def, privileges)
  }

  checkSequence(userId: number, sequence: SequenceDef): void {
    this.checkObject(userId, 'sequence', sequence, Privilege.write)
  }

  /** The right to call a function, which need not be in `_func`. Returns its definition if it is. */
  checkCall(userId: number, name: string): FunctionDef | undefined {
    const func = this.schema.functions.named(name)
    const missing = this.missing(userId, Privilege.execute | Privilege.usage)
    if (!missing) return func
    if (!func) throw this.denial(userId, missing, 'function', name)
    const mayExecute =
      func.ownerId === userId || this.schema.grants.rightsOf(userId).total('function', func.id) & Privilege.execute
    if (!mayExecute || missing & Privilege.usage) throw this.denial(userId, Privilege.execute, 'function', name)
    return func
  }

  /** An owner may do anything to an object, except create it. */
  checkObject(userId: number, type: ObjectType, object: Owned, privileges: number): void {
    const missing = this.missing(userId, privileges | Privilege.usage)
    if (!missing) return
    if (missing & Privilege.usage) throw this.denial(userId, Privilege.usage, 'universe', '')
    if (object.ownerId === userId && !(missing & Privilege.create)) return
    if (missing & ~this.schema.grants.rightsOf(userId).total(type, object.id)) {
      throw this.denial(userId, privileges, type, object.name)
    }
  }

  denial(userId: number, privileges: number, type: ObjectType, name: string): BoxError {
    if (userId === DROPPED_USER_ID) return droppedUserError()
    const error = accessDenied(privilegeName(privileges), type, name, this.schema.users.require(userId).name)
    this.onDenied?.(error)
    return error
  }

  /** The privileges that the user lacks on the universe. */
  private missing(userId: number, privileges: number): number {
    return privileges & ~this.schema.grants.rightsOf(userId).universe
  }
}

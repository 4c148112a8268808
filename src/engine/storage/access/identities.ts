import {BoxError, ErrorCode} from '../box-error.js'
import {UserId} from './privileges.js'

/** No row can have this id, so it has no rights and owns nothing. */
export const DROPPED_USER_ID = -1

/** One user, from its creation to its drop. Ids are reused, so whoever acts as a user holds this and not the id. */
export interface Identity {
  /** DROPPED_USER_ID once the user is gone. */
  userId: number
  /** Never reused. */
  readonly serial: number
}

const GUEST: Identity = {userId: UserId.guest, serial: UserId.guest}
const ADMIN: Identity = {userId: UserId.admin, serial: UserId.admin}
const DROPPED: Identity = {userId: DROPPED_USER_ID, serial: DROPPED_USER_ID}

/** The two users that are always there. */
export type SystemUserId = typeof UserId.guest | typeof UserId.admin

export function systemIdentity(userId: SystemUserId): Identity {
  return userId === UserId.admin ? ADMIN : GUEST
}

export function droppedUserError(): BoxError {
  return new BoxError(ErrorCode.NO_SUCH_USER, 'The user of this session is not found: it was dropped, so sign in again')
}

/** The identities of the users that exist. */
export class Identities {
  private readonly byUserId = new Map([GUEST, ADMIN].map((identity) => [identity.userId, identity]))
  private lastSerial = ADMIN.serial

  of(userId: number): Identity {
    return this.byUserId.get(userId) ?? DROPPED
  }

  withSerial(serial: number): Identity {
    for (const identity of this.byUserId.values()) if (identity.serial === serial) return identity
    return DROPPED
  }

  /** The identity that a row of `_user` stands for: a new one, unless the user exists. */
  forRow(userId: number): Identity {
    return this.byUserId.get(userId) ?? {userId, serial: ++this.lastSerial}
  }

  setAlive(identity: Identity, userId: number, isAlive: boolean): void {
    identity.userId = isAlive ? userId : DROPPED_USER_ID
    if (isAlive) this.byUserId.set(userId, identity)
    else this.byUserId.delete(userId)
  }
}

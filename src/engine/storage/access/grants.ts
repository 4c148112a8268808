import {ALL_PRIVILEGES, Privilege, UserId} from './privileges.js'

export const OBJECT_TYPES = ['universe', 'space', 'function', 'user', 'role', 'sequence', 'collation'] as const
export type ObjectType = (typeof OBJECT_TYPES)[number]

/** The id of a grant on every object of a type. */
export const EVERY_OBJECT = -1

/** Privilege masks by object. */
class Rights {
  universe = 0
  /** Keyed by `objectKey`. */
  readonly objects = new Map<number, number>()

  /** What is granted on one object, or with EVERY_OBJECT on its whole type, leaving the universe aside. */
  on(type: ObjectType, id: number): number {
    return this.objects.get(objectKey(type, id)) ?? 0
  }

  /** What is granted on an object, on its type and on the universe together. */
  total(type: ObjectType, id: number): number {
    return this.universe | this.on(type, EVERY_OBJECT) | this.on(type, id)
  }

  add(other: Rights): void {
    this.universe |= other.universe
    for (const [key, mask] of other.objects) this.objects.set(key, mask | (this.objects.get(key) ?? 0))
  }
}

function objectKey(type: ObjectType, id: number): number {
  return (id + 1) * OBJECT_TYPES.length + OBJECT_TYPES.indexOf(type)
}

/** The rows of `_priv`, and what they add up to through roles. */
export class Grants {
  private readonly direct = new Map<number, {rights: Rights; roles: Set<number>}>()
  private readonly effective = new Map<number, Rights>()

  set(granteeId: number, type: ObjectType, id: number, mask: number): void {
    const own = this.direct.get(granteeId) ?? {rights: new Rights(), roles: new Set()}
    this.direct.set(granteeId, own)
    if (type === 'universe') own.rights.universe = mask | 0
    else if (mask === 0) own.rights.objects.delete(objectKey(type, id))
    else own.rights.objects.set(objectKey(type, id), mask | 0)
    if (type === 'role' && id !== EVERY_OBJECT) own.roles[mask & Privilege.execute ? 'add' : 'delete'](id)
    this.effective.clear()
  }

  rightsOf(userId: number): Rights {
    return this.effective.get(userId) ?? this.addUp(userId)
  }

  /** A user or role, and every role that it has, directly or not. */
  withRoles(userId: number): Set<number> {
    const all = new Set([userId])
    for (const id of all) for (const role of this.direct.get(id)?.roles ?? []) all.add(role)
    return all
  }

  private addUp(userId: number): Rights {
    const rights = new Rights()
    // Admin needs no row: it is admin who loads them.
    if (userId === UserId.admin) rights.universe = ALL_PRIVILEGES | 0
    for (const id of this.withRoles(userId)) {
      const own = this.direct.get(id)
      if (own) rights.add(own.rights)
    }
    this.effective.set(userId, rights)
    return rights
  }
}

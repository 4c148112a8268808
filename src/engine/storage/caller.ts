import {systemIdentity, type Identity, type SystemUserId} from './access/identities.js'
import type {Transaction} from './txn/transaction.js'

/** Who is asking: one for each fiber, or for each connection's requests that run no Lua. */
export class Caller {
  txn: Transaction | undefined = undefined
  /** The values of `_session_settings` that differ from the defaults, as MessagePack; share one map per session. */
  settings: Map<string, Buffer> | undefined = undefined
  /** The effective user, which `su` and setuid functions change. */
  identity: Identity

  constructor(userId: SystemUserId) {
    this.identity = systemIdentity(userId)
  }

  get userId(): number {
    return this.identity.userId
  }
}

import type {Transaction} from './txn/transaction.js'

/** Who is asking: one for each fiber, or for each connection's requests that run no Lua. */
export class Caller {
  txn: Transaction | undefined = undefined
  /** The values of `_session_settings` that differ from the defaults, as MessagePack; share one map per session. */
  settings: Map<string, Buffer> | undefined = undefined

  /** @param userId The effective user, which `su` and setuid functions change. */
  constructor(public userId: number) {}
}

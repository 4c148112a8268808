import type {Config} from '../common/option-table.js'
import type {LuaGateway} from '../net/lua-gateway.js'
import type {Database} from '../storage/index.js'
import type {DataStore} from '../wal/data-store.js'

/** This instance, as both sides of replication see it. */
export interface Member {
  readonly db: Database
  readonly store: DataStore
  readonly gateway: LuaGateway
  /** The options as they are now. */
  config(): Config
}

import type {Config} from '../common/option-table.js'
import type {LuaGateway} from '../net/lua-gateway.js'
import type {Database, InstanceNames} from '../storage/index.js'
import type {DataStore} from '../wal/data-store.js'

/** What a cluster config says of this instance, beyond the options of `box.cfg`. */
export interface ClusterPlace {
  names: InstanceNames
  /** Tarantool 3's `bootstrap_strategy: auto`: it does without the peers that are down. */
  hasAutoQuorum: boolean
}

/** This instance, as both sides of replication see it. */
export interface Member {
  readonly db: Database
  readonly store: DataStore
  readonly gateway: LuaGateway
  readonly place?: ClusterPlace | undefined
  /** The options as they are now. */
  config(): Config
}

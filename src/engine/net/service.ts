import type {Master} from '../replication/master.js'
import type {Statistics} from '../server/statistics.js'
import type {Database} from '../storage/index.js'
import type {DataStore} from '../wal/data-store.js'
import type {LuaGateway} from './lua-gateway.js'
import type {WorkLimit} from './work-limit.js'

/** What all connections share. */
export interface Service {
  readonly db: Database
  readonly store: DataStore
  readonly master: Master
  readonly gateway: LuaGateway
  readonly statistics: Statistics
  readonly work: WorkLimit
}

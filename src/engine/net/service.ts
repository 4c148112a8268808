import type {Statistics} from '../common/statistics.js'
import type {Database} from '../storage/index.js'
import type {DataStore} from '../wal/data-store.js'
import type {LuaGateway} from './lua-gateway.js'
import type {PeerChannel} from './peer-channel.js'
import type {WorkLimit} from './work-limit.js'

/** Answers the requests of replication. */
export interface PeerService {
  ballot(): Buffer
  serve(type: number, body: Buffer, exchange: {channel: PeerChannel; sync: number}): Promise<void>
}

/** What all connections share. */
export interface Service {
  readonly db: Database
  readonly store: DataStore
  readonly master: PeerService
  readonly gateway: LuaGateway
  readonly statistics: Statistics
  readonly work: WorkLimit
}

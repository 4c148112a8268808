import type {Statistics} from '../server/statistics.js'
import type {Database} from '../storage/index.js'
import type {WriteAheadLog} from '../wal/write-ahead-log.js'
import type {LuaGateway} from './lua-gateway.js'
import type {WorkLimit} from './work-limit.js'

/** What all connections share. */
export interface Service {
  readonly db: Database
  readonly wal: WriteAheadLog
  readonly gateway: LuaGateway
  readonly statistics: Statistics
  readonly work: WorkLimit
  readonly instanceUuid: string
}

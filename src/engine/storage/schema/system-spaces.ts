export {isSystemSpace, SystemSpace} from '../../../xlog/system-spaces.js'

/** That of Tarantool 2.3 to 2.6. */
export const SCHEMA_VERSION = [2, 3, 1] as const
export const MAX_SYSTEM_SPACE_ID = 511

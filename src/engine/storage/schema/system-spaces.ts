export {SystemSpace} from '../../../xlog/system-spaces.js'

export function isSystemSpaceId(id: number): boolean {
  return id > 256 && id < MAX_SYSTEM_SPACE_ID
}

/** That of Tarantool 2.3 to 2.6. */
export const SCHEMA_VERSION = [2, 3, 1] as const
export const MAX_SYSTEM_SPACE_ID = 511

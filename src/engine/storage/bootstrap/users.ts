import {ALL_PRIVILEGES, Privilege, UserId} from '../access/privileges.js'
import {SystemSpace} from '../schema/system-spaces.js'
import {functionRows} from './functions.js'
import {SYSTEM_SPACES} from './spaces.js'

/** base64(sha1(sha1(''))), the only password that guest may have. */
export const EMPTY_PASSWORD_HASH = 'vhvewKp0tNyweZQ+cFKAlsyphfg='

export function userRows(): unknown[][] {
  return Object.entries(UserId).map(([name, id]) => {
    const auth = id === UserId.guest ? {'chap-sha1': EMPTY_PASSWORD_HASH} : {}
    return [id, UserId.admin, name, id <= UserId.admin ? 'user' : 'role', auth]
  })
}

export function grantRows(): unknown[][] {
  const {read, write, execute, session, usage} = Privilege
  const views = SYSTEM_SPACES.filter((space) => space.engine === 'sysview')
  return [
    [UserId.guest, 'role', UserId.public, execute],
    [UserId.guest, 'universe', 0, session | usage],
    [UserId.admin, 'universe', 0, ALL_PRIVILEGES],
    ...functionRows().map(([id]) => [UserId.public, 'function', id, execute]),
    ...views.map(({id}) => [UserId.public, 'space', id, read]),
    [UserId.public, 'space', SystemSpace.collation, write],
    [UserId.public, 'space', SystemSpace.truncate, write],
    [UserId.replication, 'space', SystemSpace.cluster, write],
    [UserId.replication, 'universe', 0, read],
    [UserId.super, 'universe', 0, ALL_PRIVILEGES],
  ].map((grant) => [UserId.admin, ...grant])
}

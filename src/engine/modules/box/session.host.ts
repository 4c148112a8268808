import {hashPassword} from '../../../iproto/chap-sha1.js'
import {LuaType} from '../../../lua/c-api.js'
import {pushInteger} from '../../../lua/int64.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import type {Ref} from '../../../lua/stack.js'
import {encodeValue} from '../../codec/encode.js'
import {Session, type SessionType} from '../../common/session.js'
import {hostLua} from '../../runtime/host-lua.js'
import {server} from '../../server/server.js'
import {boxError, DROPPED_USER_ID, droppedUserError, UserId, type UserDef} from '../../storage/index.js'
import {currentContext} from './context.js'
import {withScratch} from './scratch.js'

const SESSION_TYPES: readonly SessionType[] = ['background', 'binary', 'console', 'repl', 'applier']

const {db} = server
const {identities} = db.schema
/** The tables of `box.session.storage`. */
const sessionStorage = new WeakMap<Session, Ref>()

/** The session whose id is the only argument, or the fiber's own if there is none. */
function chosenSession(lua: Lua, usage: string): Session | undefined {
  if (lua.top > 1) throw new LuaError(`${usage}: bad arguments`, 0)
  return lua.top === 0 ? currentContext().session : Session.find(lua.checkInteger(1))
}

function existingSession(lua: Lua, name: string): Session {
  const session = chosenSession(lua, `session.${name}(sid)`)
  if (!session) throw new LuaError(`session.${name}(): session does not exist`, 0)
  return session
}

/** Before `box.cfg` there are no users yet, but the script is admin all the same. */
function nameOfUser(id: number): string {
  if (id === DROPPED_USER_ID) throw droppedUserError()
  const name = db.schema.users.get(id)?.name ?? (id === UserId.admin ? 'admin' : undefined)
  if (name === undefined) throw boxError('NO_SUCH_USER', id)
  return name
}

function userAt(lua: Lua, index: number): UserDef {
  if (lua.type(index) === LuaType.string) return db.access.requireUser(lua.toText(index))
  const id = lua.toNumber(index)
  const user = db.schema.users.get(id)
  if (!user) throw boxError('NO_SUCH_USER', id)
  return user
}

/** The id of a user, by name or id, whom a session may become. */
function admit(lua: Lua): number {
  if (!db.schema.users.get(UserId.admin)) throw new LuaError('Please call box.cfg{} first', 0)
  const {id} = userAt(lua, 1)
  db.access.checkSession(id)
  return lua.results(id)
}

function storage(lua: Lua): number {
  const {session} = currentContext()
  const table = sessionStorage.get(session)
  if (table !== undefined) lua.pushRef(table)
  else {
    lua.newTable()
    const made = lua.ref(-1)
    sessionStorage.set(session, made)
    session.onClose = () => {
      sessionStorage.delete(session)
      hostLua().unref(made)
    }
  }
  return 1
}

const push = withScratch((lua, {out}) => {
  const {session, sync} = currentContext()
  if (!session.link?.push) throw boxError('UNSUPPORTED', `Session '${session.type}'`, 'push()')
  encodeValue(lua, 1, out)
  session.link.push(out.view(), sync)
  return 0
})

/** (fd, type, peer): gives the fiber a new session, which ends with it. */
function create(lua: Lua): number {
  const type = SESSION_TYPES.find((name) => name === lua.optText(2, 'console')) ?? lua.argumentError(2, 'unknown type')
  const context = currentContext()
  const session = new Session(type, UserId.guest, {fd: lua.optNumber(1, -1), peer: lua.optText(3, undefined)})
  context.open(session).identity = context.caller.identity
  return 0
}

export default {
  id: (lua: Lua) => lua.results(currentContext().session.id),
  type: (lua: Lua) => lua.results(currentContext().session.type),
  uid: (lua: Lua) => lua.results(currentContext().session.userId),
  user: (lua: Lua) => lua.results(nameOfUser(currentContext().session.userId)),
  euid: (lua: Lua) => lua.results(currentContext().caller.userId),
  effective_user: (lua: Lua) => lua.results(nameOfUser(currentContext().caller.userId)),
  exists: (lua: Lua) => lua.results(chosenSession(lua, 'session.exists(sid)') !== undefined),
  fd: (lua: Lua) => lua.results(existingSession(lua, 'fd').link?.fd ?? -1),
  peer: (lua: Lua) => lua.results(existingSession(lua, 'peer').link?.peer),
  sync(lua: Lua) {
    pushInteger(lua, currentContext().sync)
    return 1
  },
  admit,
  /** Gives what `restore_effective_user` takes. */
  set_effective_user(lua: Lua) {
    const {caller} = currentContext()
    const former = caller.identity
    caller.identity = identities.of(lua.checkInteger(1))
    return lua.results(former.serial)
  },
  restore_effective_user(lua: Lua) {
    currentContext().caller.identity = identities.withSerial(lua.checkInteger(1))
    return 0
  },
  set_user(lua: Lua) {
    const {session, caller} = currentContext()
    session.identity = caller.identity = identities.of(lua.checkInteger(1))
    return 0
  },
  storage,
  push,
  create,
  hash_password: (lua: Lua) => lua.results(hashPassword(lua.checkBytes(1)).toString('base64')),
}

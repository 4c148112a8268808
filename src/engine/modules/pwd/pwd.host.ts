// The C library's records of users and groups, wherever the system keeps them.
import {constants} from 'node:os'
import {describeErrno} from '../../../lua/errno.js'
import {checkCString} from '../../../lua/library/c-stream.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {HostFunction, Pushable} from '../../../lua/lua.js'
import {lastErrno, libcFunction, loadLibc} from '../../../system/libc.js'

/** Offsets in `struct passwd` and `struct group`. */
const USER = {name: 0, id: 16, groupId: 20, workdir: 32, shell: 40}
const GROUP = {name: 0, id: 16, members: 24}
const POINTER_BYTES = 8

const strlen = libcFunction('size_t strlen(uintptr_t text)')
const memcpy = libcFunction('uintptr_t memcpy(void *to, uintptr_t from, size_t size)')

const numberAt = (address: number, type = 'uintptr_t') => Number(loadLibc().koffi.decode(BigInt(address), type))

function stringAt(address: number): Buffer {
  const bytes = Buffer.alloc(strlen(numberAt(address)))
  memcpy(bytes, numberAt(address), bytes.length)
  return bytes
}

/** The address of a record, or 0 if there is none. Only errno tells that from a failure. */
function lookUp(find: (...args: unknown[]) => number, ...args: unknown[]): number {
  loadLibc().koffi.errno(0)
  const record = find(...args)
  const errno = record === 0 ? lastErrno() : 0
  if (errno === 0 || errno === constants.errno.ENOENT) return record
  throw new LuaError(`the look-up of an account failed [errno ${errno}]: ${describeErrno(errno)}`, 0)
}

function database(kind: 'pw' | 'gr', idName: 'uid' | 'gid', read: (record: number) => Pushable) {
  const byId = libcFunction(`uintptr_t get${kind}${idName}(int id)`)
  const byName = libcFunction(`uintptr_t get${kind}nam(const void *name)`)
  const rewind = libcFunction(`void set${kind}ent()`)
  const next = libcFunction(`uintptr_t get${kind}ent()`)
  const close = libcFunction(`void end${kind}ent()`)
  const ownId = libcFunction(`int get${idName}()`)
  const readFound = (record: number) => (record === 0 ? undefined : read(record))
  const withId = (id: number) => readFound(lookUp(byId, id | 0))

  const find: HostFunction = (lua) => {
    if (lua.isNil(1)) return lua.results(withId(ownId()))
    if (lua.typeName(1) === 'number') return lua.results(withId(lua.toNumber(1)))
    if (lua.typeName(1) === 'string') return lua.results(readFound(lookUp(byName, checkCString(lua, 1))))
    throw new LuaError(`Bad type of ${idName} (expected 'string'/'number')`, 0)
  }
  const list: HostFunction = (lua) => {
    const all: Pushable[] = []
    rewind()
    try {
      for (let record; (record = lookUp(next));) all.push(read(record))
    } finally {
      close()
    }
    return lua.results(all)
  }
  return {withId, find, list}
}

const groups = database('gr', 'gid', (record) => {
  const members: Buffer[] = []
  for (let slot = numberAt(record + GROUP.members); numberAt(slot) !== 0; slot += POINTER_BYTES) {
    members.push(stringAt(slot))
  }
  return {id: numberAt(record + GROUP.id, 'int'), name: stringAt(record + GROUP.name), members}
})

const users = database('pw', 'uid', (record) => ({
  name: stringAt(record + USER.name),
  id: numberAt(record + USER.id, 'int'),
  workdir: stringAt(record + USER.workdir),
  shell: stringAt(record + USER.shell),
  group: groups.withId(numberAt(record + USER.groupId, 'int')),
}))

export default {getpw: users.find, getpwall: users.list, getgr: groups.find, getgrall: groups.list}

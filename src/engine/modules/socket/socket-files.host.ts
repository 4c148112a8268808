// The files of listening unix sockets, which go when their server closes or the process ends.
import {lstatSync, unlinkSync} from 'node:fs'
import {resolve} from 'node:path'
import type {HostFunction} from '../../../lua/lua.js'
import {onExit} from '../../runtime/lifetime.js'

const inodes = new Map<string, number | undefined>()

function remove(path: string): void {
  try {
    // Another server may have taken the name since.
    if (lstatSync(path).ino === inodes.get(path)) unlinkSync(path)
  } catch {
    // A file that cannot be removed does no harm: the next server replaces it.
  }
  inodes.delete(path)
}

onExit(() => [...inodes.keys()].forEach(remove))

export default {
  own(lua) {
    const path = resolve(lua.checkText(1))
    inodes.set(path, lstatSync(path, {throwIfNoEntry: false})?.ino)
    return lua.results(path)
  },
  remove(lua) {
    remove(lua.checkText(1))
    return 0
  },
} satisfies Record<string, HostFunction>

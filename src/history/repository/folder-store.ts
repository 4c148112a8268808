import {randomBytes} from 'node:crypto'
import {closeSync, fstatSync, openSync, readdirSync, readSync, rmSync, statSync, writeFileSync} from 'node:fs'
import {dirname, join} from 'node:path'
import {attempting, errorCode} from '../../errors/system-error.js'
import {makeFolders, publish, syncPath} from '../../system/durable-file.js'
import type {FileCopy} from '../../xlog/file/copy.js'
import type {Store} from './store.js'

/** A write is synchronous, so a failure is made a rejection here. */
const attempt = async <T>(action: string, work: () => T) => Promise.resolve(attempting(action, work))

function unlessAbsent<T>(work: () => T): T | undefined {
  try {
    return work()
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return undefined
    throw error
  }
}

function withFile<T>(fd: number, work: (fd: number) => T): T {
  try {
    return work(fd)
  } finally {
    closeSync(fd)
  }
}

/** Objects as files that only their owner can read: they hold password hashes and scripts. */
export class FolderStore implements Store {
  constructor(private readonly root: string) {}

  pathOf(key: string): string {
    return join(this.root, key)
  }

  put(key: string, {chunks}: FileCopy): Promise<void> {
    const path = this.pathOf(key)
    const partial = `${path}.${randomBytes(4).toString('hex')}.inprogress`
    return attempt(`write ${path}`, () => {
      makeFolders(dirname(path), 0o700)
      try {
        withFile(openSync(partial, 'wx', 0o600), (fd) => {
          for (const chunk of chunks) writeFileSync(fd, chunk)
        })
        publish(partial, path)
      } finally {
        rmSync(partial, {force: true})
      }
    })
  }

  get(key: string, offset: number, sizeBytes: number): Promise<Buffer | undefined> {
    const read = (fd: number) => {
      const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(sizeBytes, fstatSync(fd).size - offset)))
      return bytes.subarray(0, readSync(fd, bytes, 0, bytes.length, offset))
    }
    const path = this.pathOf(key)
    return attempt(`read ${path}`, () => unlessAbsent(() => withFile(openSync(path, 'r'), read)))
  }

  namesIn(folder: string, start = ''): Promise<string[]> {
    const path = this.pathOf(folder)
    return attempt(
      `list ${path}`,
      () => unlessAbsent(() => readdirSync(path).filter((name) => name.startsWith(start))) ?? [],
    )
  }

  async sizesIn(folder: string): Promise<Map<string, number>> {
    const sizes = new Map<string, number>()
    for (const name of await this.namesIn(folder)) {
      const stats = statSync(join(this.root, folder, name), {throwIfNoEntry: false})
      if (stats?.isFile()) sizes.set(name, stats.size)
    }
    return sizes
  }

  remove(key: string): Promise<void> {
    const path = this.pathOf(key)
    return attempt(`remove ${path}`, () => {
      rmSync(path, {force: true})
      unlessAbsent(() => syncPath(dirname(path)))
    })
  }

  removeFolder(folder: string): Promise<void> {
    const path = this.pathOf(folder)
    return attempt(`remove ${path}`, () => rmSync(path, {recursive: true, force: true, maxRetries: 3}))
  }
}

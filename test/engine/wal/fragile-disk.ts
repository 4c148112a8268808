import {basename, dirname} from 'node:path'
import {setImmediate} from 'node:timers/promises'
import {bufferSource} from '../../../src/xlog/bytes/byte-source.js'
import type {Disk} from '../../../src/xlog/bytes/disk.js'

const failure = (code, syscall) => Object.assign(new Error(`${code}: ${syscall} failed`), {code, syscall})

/** A disk in memory that knows what was synced, so that a test can cut its power. It can also fill up and fail. */
export class FragileDisk implements Disk {
  freeBytes = Infinity
  failsSyncs = false
  syncCount = 0
  /** Called before each operation that changes anything. */
  beforeChange = () => {}
  readonly files = new Map<string, {bytes: Buffer; synced: Buffer}>()
  private readonly syncedNames = new Map<string, {synced: Buffer}>()

  /** What a restart would find after a power cut now. */
  afterPowerCut(): FragileDisk {
    const disk = new FragileDisk()
    for (const [path, {synced}] of this.syncedNames) disk.put(path, synced)
    return disk
  }

  put(path: string, bytes: Buffer) {
    const file = {bytes, synced: bytes}
    this.files.set(path, file)
    this.syncedNames.set(path, file)
  }

  list(directory) {
    return [...this.files.keys()]
      .filter((path) => dirname(path) === directory)
      .map((path) => basename(path))
      .sort()
  }

  read(path) {
    return bufferSource(this.find(path).bytes)
  }

  create(path) {
    this.beforeChange()
    const file = {bytes: Buffer.alloc(0), synced: Buffer.alloc(0)}
    this.files.set(path, file)
    const sync = (bytes) => {
      this.beforeChange()
      if (this.failsSyncs) throw failure('EIO', 'fdatasync')
      this.syncCount++
      // A slow sync must not undo a later one that overtook it.
      if (bytes === file.bytes || bytes.length > file.synced.length) file.synced = bytes
    }
    return {
      write: (bytes, position) => {
        this.beforeChange()
        const fitting = bytes.subarray(0, Math.min(bytes.length, this.freeBytes))
        this.freeBytes -= fitting.length
        file.bytes = Buffer.concat([file.bytes.subarray(0, position), fitting])
        if (fitting.length < bytes.length) throw failure('ENOSPC', 'write')
      },
      truncate: (sizeBytes) => void (file.bytes = file.bytes.subarray(0, sizeBytes)),
      sync: async () => {
        const {bytes} = file
        await setImmediate()
        await setImmediate()
        sync(bytes)
      },
      syncNow: () => sync(file.bytes),
      close() {},
    }
  }

  rename(from, to) {
    this.beforeChange()
    this.files.set(to, this.find(from))
    this.files.delete(from)
  }

  touch(path) {
    this.find(path)
  }

  async remove(path) {
    await setImmediate()
    this.removeNow(path)
  }

  /** A removal is durable at once, which is the worse case. */
  removeNow(path) {
    this.beforeChange()
    this.files.delete(path)
    this.syncedNames.delete(path)
  }

  syncDirectory(directory) {
    this.beforeChange()
    for (const path of this.syncedNames.keys()) if (dirname(path) === directory) this.syncedNames.delete(path)
    for (const [path, file] of this.files) if (dirname(path) === directory) this.syncedNames.set(path, file)
  }

  private find(path) {
    const file = this.files.get(path)
    if (!file) throw failure('ENOENT', 'open')
    return file
  }
}

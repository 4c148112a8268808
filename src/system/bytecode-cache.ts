import {readFileSync, renameSync, rmSync, statSync, writeFileSync} from 'node:fs'

/**
 * V8's bytecode for one bundle, kept in a file. V8 takes on trust the bytes of any build with its own version number,
 * and crashes on them, so the file says which binary and which bundle it is for, and proves that it is whole.
 *
 * The proof is that the file holds everything twice. Comparing the halves costs 0.4 ms; loading a checksum costs 3 ms.
 */
export class BytecodeCache {
  private readonly stamp: Buffer

  constructor(
    private readonly path: string,
    bundleDigest: string,
  ) {
    this.stamp = Buffer.from(`${bundleDigest} ${process.version} ${binaryIdentity()}`.padEnd(256))
  }

  /** The bytecode, unless it is missing, stale, foreign or damaged. */
  read(): Buffer | undefined {
    try {
      const file = readFileSync(this.path)
      const half = file.subarray(0, file.length >> 1)
      const isOurs = this.stamp.equals(half.subarray(0, this.stamp.length))
      return isOurs && half.equals(file.subarray(half.length)) ? half.subarray(this.stamp.length) : undefined
    } catch {
      return undefined
    }
  }

  /** Does nothing for a user who may not write to the installation: that only costs time. */
  write(makeBytecode: () => Buffer): void {
    const temporary = `${this.path}.${process.pid}`
    try {
      writeFileSync(temporary, '', {flag: 'wx', mode: 0o644})
      try {
        const bytecode = makeBytecode()
        writeFileSync(temporary, Buffer.concat([this.stamp, bytecode, this.stamp, bytecode]))
        renameSync(temporary, this.path)
      } finally {
        rmSync(temporary, {force: true})
      }
    } catch {
      return
    }
  }
}

/** The file's status tells one binary from any other without reading its 100 MB. */
function binaryIdentity(): string {
  const status = statSync(process.platform === 'linux' ? '/proc/self/exe' : process.execPath, {throwIfNoEntry: false})
  return status ? [status.dev, status.ino, status.size, status.mtimeMs].join(' ') : String(Math.random())
}

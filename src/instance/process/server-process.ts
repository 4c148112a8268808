import {constants, lstatSync, readdirSync, readFileSync, readlinkSync, statSync, type Stats} from 'node:fs'
import {errorCode} from '../../errors/system-error.js'

// What the system tells about a process. Linux has it under /proc; elsewhere the answers fall back to what a signal tells.

export const hasProc = process.platform === 'linux'

function readProc(pid: number, file: string): string | undefined {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'latin1')
  } catch {
    return undefined
  }
}

/** The fields of /proc/PID/stat from the state on; the name before them may hold any character. */
function readStat(pid: number): {state: string; parent: number; threads: number; startTicks: string} | undefined {
  const text = readProc(pid, 'stat')
  const fields = text?.slice(text.lastIndexOf(')') + 2).split(' ')
  return fields && {state: fields[0]!, parent: Number(fields[1]), threads: Number(fields[17]), startTicks: fields[19]!}
}

function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0)
  } catch (error) {
    return errorCode(error) === 'EPERM'
  }
}

/** Returns a test for whether this very process has ended, which a later one with the same pid does not fool. */
export function watchForExit(pid: number): () => boolean {
  const startTicks = readStat(pid)?.startTicks
  if (startTicks === undefined) return () => !exists(pid)
  return () => {
    const stat = readStat(pid)
    // A zombie keeps its ports and files until its last thread has gone.
    return stat?.startTicks !== startTicks || (/[ZX]/.test(stat.state) && stat.threads <= 1)
  }
}

export function isSuspended(pid: number): boolean {
  return /[Tt]/.test(readStat(pid)?.state ?? '')
}

/** The word that a server puts between angle brackets in its process title, such as "loading". */
export function titleStatus(pid: number): string | undefined {
  return /<(\w+)>/.exec(readProc(pid, 'cmdline') ?? '')?.[1]
}

export function residentBytes(pid: number): number | undefined {
  const kibibytes = /^VmRSS:\s+(\d+)/m.exec(readProc(pid, 'status') ?? '')?.[1]
  return kibibytes === undefined ? undefined : Number(kibibytes) * 1024
}

export function parentOf(pid: number): number | undefined {
  return readStat(pid)?.parent
}

/** Those that have not ended. */
export function childrenOf(pid: number): number[] {
  const pids = readdirSync('/proc').map(Number).filter(Number.isInteger)
  return pids.filter((other) => parentOf(other) === pid && !watchForExit(other)())
}

export function userOf(pid: number): number | undefined {
  const uid = /^Uid:\s+(\d+)/m.exec(readProc(pid, 'status') ?? '')?.[1]
  return uid === undefined ? undefined : Number(uid)
}

export function commandLine(pid: number): string[] {
  return Buffer.from(readProc(pid, 'cmdline') ?? '', 'latin1')
    .toString()
    .split('\0')
}

/** The files that a process has open for writing. Undefined where the system hides them, or the process is gone. */
export function filesWrittenBy(pid: number): {path: string; inode: number}[] | undefined {
  try {
    return readdirSync(`/proc/${pid}/fd`).flatMap((fd) => {
      const link = `/proc/${pid}/fd/${fd}`
      try {
        return lstatSync(link).mode & constants.S_IWUSR ? [{path: readlinkSync(link), inode: statSync(link).ino}] : []
      } catch (error) {
        if (errorCode(error) === 'ENOENT') return []
        throw error
      }
    })
  } catch {
    return undefined
  }
}

function holdsLock(pid: number, isPidFile: (descriptorPath: string) => boolean): boolean {
  return readdirSync(`/proc/${pid}/fd`).some((fd) => {
    try {
      return isPidFile(`/proc/${pid}/fd/${fd}`) && /FLOCK\s+\w+\s+WRITE/.test(readProc(pid, `fdinfo/${fd}`) ?? '')
    } catch (error) {
      if (errorCode(error) === 'ENOENT') return false
      throw error
    }
  })
}

/**
 * Whether `pid` is the process that holds the lock on a pid file, given as its status or, once removed, its path.
 * Where the system hides a process's files, it must at least run as `ownerUid`, the user who vouches for the number.
 */
export function holdsPidFile(pid: number, file: Stats | string, ownerUid: number): boolean {
  if (!hasProc) return exists(pid)
  try {
    return holdsLock(pid, (descriptorPath) => {
      if (typeof file === 'string') return readlinkSync(descriptorPath) === `${file} (deleted)`
      const {dev, ino} = statSync(descriptorPath)
      return dev === file.dev && ino === file.ino
    })
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ESRCH') return false
    const uid = userOf(pid)
    return uid !== undefined && (ownerUid === 0 || uid === ownerUid)
  }
}

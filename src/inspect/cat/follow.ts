import {dirname} from 'node:path'
import {setTimeout as sleep} from 'node:timers/promises'
import type {FilterOptions} from '../../history/filter/row-filter.js'
import type {Source} from '../../history/source.js'
import {listLogFiles, type LogFile} from '../../xlog/file/log-file.js'
import type {Vclock} from '../../xlog/vclock.js'
import type {CatOutput} from './output.js'
import type {CatReader} from './reader.js'

const POLL_MS = 100
/** A row is stamped a moment before it is written. */
const UNTIL_GRACE_SECONDS = 1

/** Whether the upper bounds leave nothing to wait for. */
function isPastBounds({to, until, replicas}: FilterOptions, vclock: Vclock | undefined): boolean {
  if (until !== undefined && Date.now() / 1000 > until + UNTIL_GRACE_SECONDS) return true
  if (to === undefined || !vclock) return false
  const writers =
    replicas ??
    vclock
      .withoutLocal()
      .entries()
      .map(([replicaId]) => replicaId)
  return writers.length > 0 && writers.every((replicaId) => vclock.get(replicaId) >= to)
}

/** Prints the newest log of a source and every later one, as they grow, until the limit or the bounds end it. */
export async function followLogs(newest: LogFile | undefined, source: Source, cat: CatReader, output: CatOutput) {
  const folder = source.kind === 'folder' ? source.path : dirname(source.path)
  const logAfter = (signature: number) =>
    listLogFiles(folder).find((file) => file.extension === 'xlog' && file.signature > signature)

  source.instance?.release()
  let file = newest
  let reader = file && cat.open(file, source)
  function switchTo(next: LogFile): void {
    const opened = cat.open(next, source)
    reader?.close()
    ;[file, reader] = [next, opened]
  }

  try {
    for (let isFirstWait = true; ;) {
      // A log is finished once the next exists, so look for that first, and then read what is left.
      const next = logAfter(file?.signature ?? -1)
      const isLastLook = isPastBounds(output.filter.options, cat.vclock)
      reader?.resume()
      if (reader) cat.drain(reader)
      if (output.isFull) return
      if (next) {
        switchTo(next)
        continue
      }
      if (isLastLook) return
      output.flush()
      if (isFirstWait) output.warnOfUnknownSpaces()
      isFirstWait = false
      await sleep(POLL_MS)
      // A server that restarts may put a new file in the place of an empty one.
      if (file && reader?.hasRows === false) switchTo(file)
    }
  } finally {
    reader?.close()
  }
}

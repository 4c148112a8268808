import {missingPart} from '../../history/file-scan.js'
import {TransactionAssembler} from '../../history/transactions.js'
import type {FileHeader} from '../../xlog/file/header.js'
import type {LogFile} from '../../xlog/file/log-file.js'
import {LogReader} from '../../xlog/file/reader.js'
import {LogFileWriter} from '../../xlog/file/writer.js'
import type {Row} from '../../xlog/row/row.js'
import {isSystemSpace} from '../../xlog/system-spaces.js'
import type {Vclock} from '../../xlog/vclock.js'

function rewrite<T>(reader: LogReader, target: string, copyRows: (writer: LogFileWriter) => T): T {
  try {
    const writer = new LogFileWriter(target, reader.header)
    try {
      const result = copyRows(writer)
      writer.finish()
      return result
    } finally {
      writer.discard()
    }
  } finally {
    reader.close()
  }
}

/** Whether rows are not merely the end of a transaction whose first rows were lost. */
function startsTransaction(transaction: readonly Row[]): boolean {
  const first = transaction.find((row) => row.replicaId !== 0) ?? transaction[0]!
  return first.tsn === first.lsn
}

/**
 * Writes the intact, whole transactions of a log that starts at `start`, under `assumedHeader` if its own is damaged.
 * `lostEnd` tells whether something was lost that no later row of its replica accounts for, as when the damage took the
 * only row of a new leader, its PROMOTE.
 */
export function rewriteLog(
  file: LogFile,
  target: string,
  start: Vclock,
  assumedHeader?: FileHeader,
): {lostEnd: boolean} {
  const reader = LogReader.from(file.open(), file.path, assumedHeader)
  return rewrite(reader, target, (writer) => {
    const position = start.clone()
    const assembler = new TransactionAssembler()
    const result = {lostEnd: false, isUnaccounted: false}
    const onDamage = () => {
      assembler.drop()
      result.lostEnd = result.isUnaccounted = true
    }
    for (let row = reader.nextIntact(onDamage); row; row = reader.nextIntact(onDamage)) {
      if (row.lsn <= position.get(row.replicaId)) continue
      const transaction = assembler.push(row)
      if (!transaction) continue
      result.lostEnd = transaction.some(missingPart) || (result.lostEnd && !startsTransaction(transaction))
      result.isUnaccounted ||= result.lostEnd
      if (result.lostEnd) continue
      for (const member of transaction) {
        if (member.lsn > position.get(member.replicaId) + 1) result.isUnaccounted = false
        writer.add(member)
        position.set(member.replicaId, member.lsn)
      }
    }
    return {lostEnd: result.isUnaccounted || assembler.drop().length > 0}
  })
}

/** A stretch of a snapshot that could not be read. Its tuples belong to the spaces from `fromSpace` to `toSpace`. */
export interface LostTuples {
  /** Null if the loss runs to the end of the file, or the file does not number its rows. */
  count: number | null
  /** Null at the start and at the end of the file. */
  fromSpace: number | null
  toSpace: number | null
  /** Whether it may have held a part of the schema, without which no server starts. */
  inSchema: boolean
}

/** Writes the intact rows of a snapshot, and lists the stretches between them. */
export function rewriteSnapshot(file: LogFile, target: string): LostTuples[] {
  const reader = LogReader.from(file.open(), file.path)
  return rewrite(reader, target, (writer) => {
    const losses: LostTuples[] = []
    let lastNumber = -1
    let lastSpace: number | null = null
    let open: LostTuples | undefined
    const onDamage = () => {
      const inSchema = reader.header.format !== '0.11' && (lastSpace === null || isSystemSpace(lastSpace))
      if (!open) losses.push((open = {count: null, fromSpace: lastSpace, toSpace: null, inSchema}))
    }
    for (let row = reader.nextIntact(onDamage); row; row = reader.nextIntact(onDamage)) {
      if (missingPart(row)) {
        onDamage()
        continue
      }
      const spaceId: number | null = row.spaceId < 0 ? lastSpace : row.spaceId
      if (open) {
        Object.assign(open, {
          count: row.lsn > lastNumber && !row.legacy ? row.lsn - lastNumber - 1 : null,
          toSpace: spaceId,
        })
      }
      open = undefined
      lastNumber = row.lsn
      lastSpace = spaceId
      writer.add(row)
    }
    return losses.filter(({count}) => count !== 0)
  })
}

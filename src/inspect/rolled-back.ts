import {openLogFile, type LogFile} from '../xlog/directory.js'
import {DamagedLogError} from '../xlog/errors.js'
import type {Row} from '../xlog/row.js'
import {Rollbacks, TransactionAssembler} from '../xlog/transactions.js'

/** Damage is passed over here: the pass that prints reports it. */
function forEachRow(logs: readonly LogFile[], visit: (row: Row) => void): void {
  for (const log of logs) {
    try {
      const reader = openLogFile(log)
      try {
        for (let row = reader.nextIntact(); row; row = reader.nextIntact()) visit(row)
      } finally {
        reader.close()
      }
    } catch (error) {
      if (!(error instanceof DamagedLogError)) throw error
    }
  }
}

const keyOf = (row: Row) => `${row.replicaId}:${row.lsn}`

/** Reads the logs of one instance ahead, and returns a test for the rows that a later row rolls back. */
export function findRolledBack(logs: readonly LogFile[]): ((row: Row) => boolean) | undefined {
  const rollbacks = new Rollbacks()
  forEachRow(logs, (row) => rollbacks.observe(row))
  if (rollbacks.isEmpty) return undefined
  const cancelled = new Set<string>()
  const assembler = new TransactionAssembler()
  forEachRow(logs, (row) => {
    const transaction = assembler.push(row)
    if (transaction && rollbacks.cancels(transaction)) for (const member of transaction) cancelled.add(keyOf(member))
  })
  return (row) => cancelled.has(keyOf(row))
}

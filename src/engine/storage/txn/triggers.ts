import type {Caller} from '../caller.js'
import type {TupleRef} from '../tuple/tuple-store.js'
import type {Statement} from './statement.js'

export type ReplaceTrigger = (statement: Statement, caller: Caller) => void

/**
 * Returns the tuple to store instead, null to delete, or undefined to go on unchanged. To keep what is stored, and
 * log a NOP, it returns `statement.oldTuple` itself.
 */
export type BeforeReplaceTrigger = (statement: Statement, caller: Caller) => Buffer | TupleRef | null | undefined

export type TransactionTrigger = (statements: readonly Statement[]) => void

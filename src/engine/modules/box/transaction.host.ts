import {HandleType} from '../../../lua/cdata.js'
import type {Lua} from '../../../lua/lua.js'
import {server} from '../../server/server.js'
import {boxError, type Savepoint, type Statement, type TransactionTrigger} from '../../storage/index.js'
import {notifyLua} from './callback.js'
import {commit} from './commit.js'
import {currentContext} from './context.js'
import {pushStored} from './tuple-value.js'

const {db} = server
const SavepointValue = new HandleType<Savepoint>('savepoint', {cdata: true})
/** The statements are withdrawn once the triggers have run, since storage then frees the old tuples. */
const StatementsValue = new HandleType<{statements: readonly Statement[] | undefined}>('statements')

function runningLuaTriggers(transactionId: number, event: string): TransactionTrigger {
  // A commit ends in whichever fiber flushes the log, or in none.
  const {identity} = currentContext().caller
  return (statements) => {
    const lent: {statements: readonly Statement[] | undefined} = {
      statements: event === 'on_rollback' ? statements.toReversed() : statements,
    }
    const {caller} = currentContext()
    const own = caller.identity
    caller.identity = identity
    notifyLua('box/transaction-triggers', 'run', (lua) => {
      lua.results(transactionId, event)
      StatementsValue.push(lua, lent)
      return 3
    })
    caller.identity = own
    lent.statements = undefined
  }
}

/** Has the end of the fiber's transaction reported to Lua, and gives its id; nothing outside a transaction. */
function watch(lua: Lua): number {
  const {txn} = currentContext().caller
  if (!txn) return 0
  txn.onCommit ??= [runningLuaTriggers(txn.id, 'on_commit')]
  txn.onRollback ??= [runningLuaTriggers(txn.id, 'on_rollback')]
  return lua.results(txn.id)
}

/** A generator: (statements, count so far) gives the next one's number, old tuple, new tuple and space id. */
function nextStatement(lua: Lua): number {
  const statements = StatementsValue.get(lua, 1)?.statements
  if (!statements) throw boxError('CURSOR_NO_TRANSACTION')
  const position = lua.checkInteger(2)
  const statement = statements[position]
  if (!statement) return 0
  const spaceId = statement.space.def.id
  lua.pushNumber(position + 1)
  pushStored(lua, spaceId, statement.oldTuple)
  pushStored(lua, spaceId, statement.newTuple)
  lua.pushNumber(spaceId)
  return 4
}

export default {
  watch,
  statement: nextStatement,
  is_open: (lua: Lua) => lua.results(currentContext().caller.txn !== undefined),
  id: (lua: Lua) => lua.results(currentContext().caller.txn?.id),
  begin() {
    db.begin(currentContext().caller)
    return 0
  },
  commit(lua: Lua) {
    const {caller} = currentContext()
    return caller.txn ? commit(lua, caller, 0) : 0
  },
  rollback() {
    db.rollback(currentContext().caller)
    return 0
  },
  /** Gives the savepoint and the transaction's id. */
  savepoint(lua: Lua) {
    const {caller} = currentContext()
    SavepointValue.push(lua, db.savepoint(caller))
    lua.push(caller.txn?.id)
    return 2
  },
  rollback_to(lua: Lua) {
    const {caller} = currentContext()
    if (!caller.txn) throw boxError('NO_SUCH_SAVEPOINT')
    db.rollbackTo(caller, SavepointValue.check(lua, 1))
    return 0
  },
}

/** All that the rest of the engine uses of the storage. */
export type {AccessControl} from './access/access-control.js'
export {
  DROPPED_USER_ID,
  droppedUserError,
  systemIdentity,
  type Identity,
  type SystemUserId,
} from './access/identities.js'
export {ALL_PRIVILEGES, Privilege, UserId} from './access/privileges.js'
export * from './box-error.js'
export {runsAsOwner} from './bootstrap/functions.js'
export {Caller} from './caller.js'
export {Database} from './database.js'
export {ERROR_TEMPLATES} from './error-templates.js'
export {checkSchemaVersion} from './ddl/instance.js'
export {checkSpaceKind} from './ddl/space-definition.js'
export {MAX_NAME_BYTES} from './ddl/system-row.js'
export type {Index} from './indexes/index.js'
export {IteratorType, type TupleIterator} from './indexes/iterator.js'
export {isMultikey, KeyDef} from './key/key-def.js'
export type {ReadView, SpaceView} from './read-view.js'
export type {Recovery} from './recovery.js'
export {ChangeType, Request, type RowOrigin} from './request.js'
export type * from './schema/definitions.js'
export type {Schema, SchemaChange} from './schema/schema.js'
export {isSystemSpace, SystemSpace} from './schema/system-spaces.js'
export type {Space} from './space.js'
export {parseFieldType} from './tuple/field-types.js'
export {parseJsonPath} from '../../msgpack/tuple/json-path.js'
export {findByPath, TupleFormat} from './tuple/tuple-format.js'
export {NO_TUPLE, type TupleRef, type TupleStore} from './tuple/tuple-store.js'
export type {Journal, JournalEntry, JournalRow} from './txn/journal.js'
export type {Statement} from './txn/statement.js'
export type {Savepoint, Transaction} from './txn/transaction.js'
export type {BeforeReplaceTrigger, ReplaceTrigger, TransactionTrigger} from './txn/triggers.js'
export {updateTuple} from './update/update.js'
export {encodeRow} from './tuple/encode-row.js'
export {clusterRow, type InstanceNames} from './bootstrap/initial-rows.js'

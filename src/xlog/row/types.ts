export const RowType = {
  insert: 2,
  replace: 3,
  update: 4,
  delete: 5,
  upsert: 9,
  nop: 12,
  insertArrow: 17,
  deleteRange: 18,
  raft: 30,
  promote: 31,
  demote: 32,
  confirm: 40,
  rollback: 41,
  runInfo: 100,
  pageInfo: 101,
  rowIndex: 102,
} as const

export const RowFlag = {commit: 0x01, waitSync: 0x02, waitAck: 0x04} as const

/** The `groupId` of rows that are not replicated. */
export const LOCAL_GROUP = 1

/** Whether rows of this type change the tuples of a space. */
export function isDataChange(type: number): boolean {
  return (
    (type >= RowType.insert && type <= RowType.delete) ||
    type === RowType.upsert ||
    type === RowType.insertArrow ||
    type === RowType.deleteRange
  )
}

/** Tarantool's name for each known row type. */
export const ROW_TYPE_NAMES: ReadonlyMap<number, string> = new Map([
  [RowType.insert, 'INSERT'],
  [RowType.replace, 'REPLACE'],
  [RowType.update, 'UPDATE'],
  [RowType.delete, 'DELETE'],
  [RowType.upsert, 'UPSERT'],
  [RowType.nop, 'NOP'],
  [RowType.insertArrow, 'INSERT_ARROW'],
  [RowType.deleteRange, 'DELETE_RANGE'],
  [RowType.raft, 'RAFT'],
  [RowType.promote, 'PROMOTE'],
  [RowType.demote, 'DEMOTE'],
  [RowType.confirm, 'CONFIRM'],
  [RowType.rollback, 'ROLLBACK'],
  [RowType.runInfo, 'RUNINFO'],
  [RowType.pageInfo, 'PAGEINFO'],
  [RowType.rowIndex, 'ROWINDEX'],
])

/** Whether rows of this type settle synchronous transactions. */
export function isSynchro(type: number): boolean {
  return type === RowType.confirm || type === RowType.rollback || type === RowType.promote || type === RowType.demote
}

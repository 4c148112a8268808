/** The value of header key `type` in a request. Data changes have the same numbers in a log. */
export const RequestType = {
  ok: 0,
  select: 1,
  insert: 2,
  replace: 3,
  update: 4,
  delete: 5,
  call16: 6,
  auth: 7,
  eval: 8,
  upsert: 9,
  call: 10,
  execute: 11,
  nop: 12,
  prepare: 13,
  ping: 64,
  join: 65,
  subscribe: 66,
  voteDeprecated: 67,
  vote: 68,
  fetchSnapshot: 69,
  register: 70,
  joinMeta: 71,
  joinSnapshot: 72,
} as const

/** The type of a pushed message, which comes before a request's final reply. */
export const PUSH_TYPE = 128

/** An error reply's type is this flag plus the error code. */
export const ERROR_FLAG = 0x8000

/** Keys of header and body maps, on the wire and in logs. */
export const Key = {
  type: 0x00,
  sync: 0x01,
  replicaId: 0x02,
  lsn: 0x03,
  timestamp: 0x04,
  schemaVersion: 0x05,
  serverVersion: 0x06,
  groupId: 0x07,
  tsn: 0x08,
  flags: 0x09,
  spaceId: 0x10,
  indexId: 0x11,
  limit: 0x12,
  offset: 0x13,
  iterator: 0x14,
  indexBase: 0x15,
  key: 0x20,
  tuple: 0x21,
  functionName: 0x22,
  userName: 0x23,
  instanceUuid: 0x24,
  instanceName: 0x5d,
  replicasetUuid: 0x25,
  vclock: 0x26,
  expression: 0x27,
  operations: 0x28,
  ballot: 0x29,
  tupleMeta: 0x2a,
  data: 0x30,
  errorMessage: 0x31,
  replicaAnon: 0x50,
  idFilter: 0x51,
  error: 0x52,
  term: 0x53,
} as const

/** The numbers of the server's errors that a client acts on. */
export const ServerCode = {
  duplicateKey: 3,
  readOnly: 7,
  accessDenied: 42,
  loading: 116,
  quorumTimeout: 216,
  syncRollback: 217,
} as const

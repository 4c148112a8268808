/** What the rows of the system spaces define, once checked. */

export type FieldType =
  | 'any'
  | 'unsigned'
  | 'string'
  | 'number'
  | 'double'
  | 'integer'
  | 'boolean'
  | 'varbinary'
  | 'scalar'
  | 'decimal'
  | 'uuid'
  | 'array'
  | 'map'

export interface Collation {
  readonly id: number
  readonly name: string
  readonly ownerId: number
  /** Undefined for a collation that compares bytes. */
  readonly compare: ((a: string, b: string) => number) | undefined
}

export interface FieldDef {
  readonly name: string
  readonly type: FieldType
  readonly isNullable: boolean
  readonly collation: Collation | undefined
}

export interface SpaceDef {
  readonly id: number
  readonly ownerId: number
  readonly name: string
  readonly engine: 'memtx' | 'sysview' | 'blackhole' | 'service'
  /** 0 allows any number of fields. */
  readonly fieldCount: number
  readonly isTemporary: boolean
  readonly isLocal: boolean
  readonly fields: readonly FieldDef[]
}

export interface PartDef {
  /** Counted from 0. */
  readonly fieldNo: number
  readonly type: FieldType
  readonly isNullable: boolean
  readonly collation: Collation | undefined
  /** A JSON path within the field. */
  readonly path: string | undefined
}

export interface IndexDef {
  readonly id: number
  readonly name: string
  readonly type: 'TREE' | 'HASH' | 'BITSET' | 'RTREE'
  readonly isUnique: boolean
  readonly parts: readonly PartDef[]
  /** For RTREE. */
  readonly dimension: number
  readonly distance: 'euclid' | 'manhattan'
  /** The function that makes the keys of a functional index; otherwise 0. */
  readonly functionId: number
}

export interface SequenceDef {
  readonly id: number
  readonly ownerId: number
  readonly name: string
  readonly step: bigint
  readonly min: bigint
  readonly max: bigint
  readonly start: bigint
  readonly cache: bigint
  readonly cycle: boolean
}

/** The sequence that fills a field of a space's primary key. */
export interface SequenceLink {
  readonly sequenceId: number
  readonly isGenerated: boolean
  readonly fieldNo: number
  readonly path: string | undefined
}

export interface FunctionDef {
  readonly id: number
  readonly ownerId: number
  readonly name: string
  readonly isSetuid: boolean
  readonly language: 'LUA' | 'C' | 'SQL_BUILTIN'
  /** The source of a persistent function. */
  readonly body: string | undefined
  readonly returns: FieldType
  readonly paramList: readonly string[]
  readonly aggregate: string
  readonly isDeterministic: boolean
  readonly isSandboxed: boolean
  readonly isMultikey: boolean
  readonly exports: {readonly lua: boolean; readonly sql: boolean}
  readonly comment: string | undefined
}

export interface UserDef {
  readonly id: number
  readonly ownerId: number
  readonly name: string
  readonly type: 'user' | 'role'
  /** sha1(sha1(password)), if a password is set. */
  readonly passwordHash: Buffer | undefined
}

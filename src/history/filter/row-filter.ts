import type {Row} from '../../xlog/row/row.js'
import {isSystemSpace} from '../../xlog/system-spaces.js'
import {MAX_REPLICA_ID, type Vclock} from '../../xlog/vclock.js'
import type {KeyPart, Schema} from '../schema/schema.js'
import {KeyFilter} from './key-filter.js'

/** Which rows are wanted. All bounds are inclusive; a list that is absent allows everything. */
export interface FilterOptions {
  from?: number | undefined
  to?: number | undefined
  /** Unix seconds. */
  since?: number | undefined
  until?: number | undefined
  /** Ids and names. A name means the space that has it at each row. */
  spaces?: readonly (number | string)[] | undefined
  replicas?: readonly number[] | undefined
  types?: readonly number[] | undefined
  /** The parts of one primary key, as typed. */
  key?: readonly string[] | undefined
  /** How many rows to take; counting them is up to the caller. */
  limit?: number | undefined
  showSystem?: boolean | undefined
}

/** Times are compared as they are printed, so that a time copied from the output includes its row. */
export function toMicroseconds(seconds: number): number {
  const whole = Math.floor(seconds)
  return whole * 1e6 + Math.round((seconds - whole) * 1e6)
}

/** Decides on each row from its undecoded bytes. The caller keeps `schema` up to date if `needsSchema` is set. */
export class RowFilter {
  readonly needsSchema: boolean
  /** How many rows were left out only because they are in system spaces. */
  hiddenSystemRows = 0
  /** Whether a key was looked for in a tuple whose primary key is not known. */
  guessedKeyFields = false

  private readonly from: number
  private readonly to: number
  private readonly byTime: boolean
  private readonly key: KeyFilter | undefined
  private readonly spaceNames: string[]
  /** By space id, for one version of the schema. */
  private readonly chosenSpaces = new Map<number, boolean>()
  private readonly primaryKeys = new Map<number, KeyPart[] | undefined>()
  private schemaVersion = -1

  constructor(
    readonly options: FilterOptions,
    private readonly schema: Schema,
  ) {
    this.from = options.from ?? 0
    this.to = options.to ?? Infinity
    this.byTime = options.since !== undefined || options.until !== undefined
    this.key = options.key && new KeyFilter(options.key)
    this.spaceNames = options.spaces?.filter((space) => typeof space === 'string') ?? []
    this.needsSchema = this.spaceNames.length > 0 || this.key !== undefined
  }

  matches(row: Row): boolean {
    return this.inRange(row) && this.selects(row)
  }

  /** Whether the row is within the bounds on LSN and time. */
  inRange(row: Pick<Row, 'lsn' | 'timestamp' | 'legacy'>): boolean {
    // The rows of a 0.11 snapshot have no LSN.
    if ((row.lsn < this.from || row.lsn > this.to) && !(row.legacy && row.lsn === 0)) return false
    if (!this.byTime) return true
    const {since = 0, until} = this.options
    const time = toMicroseconds(row.timestamp)
    return time !== 0 && time >= toMicroseconds(since) && (until === undefined || time <= toMicroseconds(until))
  }

  /** Whether the row passes everything but the bounds. */
  selects(row: Row): boolean {
    const {spaces, showSystem} = this.options
    if (!this.selectsKind(row)) return false
    if (spaces) return !this.key || this.hasKey(row, this.key)
    if (!isSystemSpace(row.spaceId) || showSystem || row.legacy) return true
    this.hiddenSystemRows++
    return false
  }

  /** Whether its replica, its type and its space are among those that are asked for. */
  selectsKind(row: Row): boolean {
    const {replicas, types} = this.options
    if (replicas && !replicas.includes(row.replicaId)) return false
    return (!types || types.includes(row.type)) && this.selectsSpace(row.spaceId)
  }

  /** Whether `spaces` lets a space through, as it is named now. */
  selectsSpace(spaceId: number): boolean {
    const {spaces} = this.options
    if (!spaces) return true
    if (this.schemaVersion !== this.schema.version) {
      this.chosenSpaces.clear()
      this.primaryKeys.clear()
      this.schemaVersion = this.schema.version
    }
    let isChosen = this.chosenSpaces.get(spaceId)
    if (isChosen === undefined) {
      isChosen = spaces.includes(spaceId) || spaces.includes(this.schema.lastKnown(spaceId)?.name ?? spaceId)
      this.chosenSpaces.set(spaceId, isChosen)
    }
    return isChosen
  }

  /** The names in `spaces` that no space has had so far. */
  unknownSpaceNames(): string[] {
    return this.spaceNames.filter((name) => !this.schema.namesSeen.has(name))
  }

  /** Whether a log with the rows after `start`, up to `end` if that is known, can hold any that are wanted. */
  mayMatchBetween(start: Vclock, end: Vclock | undefined): boolean {
    const replicas = this.options.replicas ?? Array.from({length: MAX_REPLICA_ID + 1}, (_, id) => id)
    return replicas.some((id) => Math.max(start.get(id) + 1, this.from) <= Math.min(end?.get(id) ?? Infinity, this.to))
  }

  private hasKey(row: Row, key: KeyFilter): boolean {
    if (!this.primaryKeys.has(row.spaceId)) this.primaryKeys.set(row.spaceId, this.schema.primaryKey(row.spaceId))
    const primaryKey = this.primaryKeys.get(row.spaceId)
    if (!primaryKey && row.keyEnd === 0) this.guessedKeyFields = true
    return key.matches(row, primaryKey)
  }
}

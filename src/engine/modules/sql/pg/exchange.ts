import type {EventEmitter} from 'node:events'
import type {Client, Connection, DatabaseError, FieldDef} from 'pg'
import {addRow, type Result} from '../values.js'
import {toColumn} from './columns.js'

export type Value = string | Buffer | null

/** The driver's writer of protocol messages. Its published types are out of date. */
export interface Wire extends EventEmitter {
  query(text: string): void
  parse(message: {text: string; types?: number[]}): void
  describe(message: {type: 'S' | 'P'}): void
  bind(message: {values?: Value[]}): void
  execute(): void
  sync(): void
  sendCopyFail(reason: string): void
}

const NO_COPY = 'COPY from or to the client is not supported'

/** An error of the server in libpq's words. */
export function describeFailure(error: Error & Partial<Omit<DatabaseError, 'name'>>): string {
  if (!error.severity) return error.message
  const parts = {[error.severity]: error.message, DETAIL: error.detail, HINT: error.hint}
  return Object.entries(parts)
    .flatMap(([label, text]) => (text ? `${label}:  ${text}` : []))
    .join('\n')
}

/**
 * Messages sent together, and all that the server answers until it is ready again. The driver's own queries cannot
 * describe a statement, and report an error before the state of the transaction is known.
 */
export class Exchange {
  readonly results: Result[] = []
  parameterTypes: number[] = []
  fieldTypes: number[] = []
  failure: string | undefined
  private current: Result = {rows: [], count: 0}
  private onReady = (): void => undefined
  private hasSynced = false

  constructor(
    private readonly send: (wire: Wire) => void,
    private readonly onFatal: (error: unknown) => void,
  ) {}

  /** Never settles if the connection is lost. */
  runOn(client: Client): Promise<this> {
    return new Promise((resolve) => {
      this.onReady = () => resolve(this)
      client.query(this)
    })
  }

  submit(connection: Connection): void {
    const wire = connection as unknown as Wire
    const noteTypes = ({dataTypeIDs}: {dataTypeIDs: number[]}) => (this.parameterTypes = dataTypeIDs)
    const noteParse = () => (this.hasSynced = true)
    wire.on('parameterDescription', noteTypes).on('parseComplete', noteParse)
    wire.once('readyForQuery', () => {
      wire.off('parameterDescription', noteTypes).off('parseComplete', noteParse)
      this.onReady()
    })
    connection.stream.cork()
    try {
      this.send(wire)
    } catch (error) {
      this.onFatal(error)
    }
    connection.stream.uncork()
  }

  handleRowDescription({fields}: {fields: FieldDef[]}): void {
    this.fieldTypes = fields.map((field) => field.dataTypeID)
    this.current.columns = fields.map(toColumn)
  }

  handleDataRow({fields}: {fields: (string | null)[]}): void {
    try {
      addRow(this.current, fields)
    } catch (error) {
      this.onFatal(error)
    }
  }

  handleCommandComplete({text}: {text: string}): void {
    this.results.push({...this.current, status: text, count: Number(/ (\d+)$/.exec(text)?.[1] ?? 0)})
    this.current = {rows: [], count: 0}
  }

  handleError(error: Error): void {
    this.failure ??= describeFailure(error)
  }

  handleCopyInResponse(wire: Wire): void {
    wire.sendCopyFail(NO_COPY)
    // A server that waits for data passes over the Sync that came with the statement.
    if (this.hasSynced) wire.sync()
  }

  handleCopyData(): void {
    this.failure ??= NO_COPY
  }

  readonly handleEmptyQuery = () => undefined
  readonly handleReadyForQuery = () => undefined
}

import {isUtf8} from 'node:buffer'
import {promisify} from 'node:util'
import {Charsets, CharsetToEncoding, TypedParameter, type Connection, type FieldPacket} from 'mysql2'
import type {PrepareStatementInfo, Query, ResultSetHeader} from 'mysql2'
import {INTERRUPT_TIMEOUT_MS, Link, newSocket} from '../link.js'
import {addRow, type Cell, type Parameter, type Result} from '../values.js'
import {readTextCell, toColumn} from './columns.js'
import {CHARSET, startSession, type Account, type Settings} from './session.js'

const IN_TRANSACTION = 1
const AUTOCOMMIT = 2
const NO_BACKSLASH_ESCAPES = 512
const ESCAPE_LETTERS: Partial<Record<string, string>> = {'\0': '0', '\n': 'n', '\r': 'r'}
/** Tells one run of one server from any other, where the same connection id would be someone else's. */
const SERVER_RUN = 'SELECT UUID_SHORT() >> 24'
/** In these the second byte of a character may be a backslash, so bytes cannot be escaped one by one. */
const UNQUOTABLE_ENCODINGS = ['big5', 'cp932', 'gb18030', 'gbk', 'sjis']

function toBound(parameter: Parameter): unknown {
  if (typeof parameter === 'bigint') {
    return parameter < 2n ** 63n ? TypedParameter.LONGLONG(parameter) : TypedParameter.LONGLONG.unsigned(parameter)
  }
  if (parameter === null || typeof parameter !== 'object') return parameter
  if (Buffer.isBuffer(parameter)) return TypedParameter[isUtf8(parameter) ? 'VAR_STRING' : 'BLOB'](parameter)
  return TypedParameter[parameter.kind === 'decimal' ? 'NEWDECIMAL' : 'VAR_STRING'](parameter.text)
}

export class MysqlLink extends Link {
  private session!: Connection & {serverStatus: number}
  private serverRun: string | undefined
  private charsetNumber = 0
  private isSigningIn = true
  private hasFailed = false

  constructor(private settings: Settings) {
    super()
  }

  async open(): Promise<void> {
    this.session = startSession(this.socket, this.settings) as typeof this.session
    this.session.on('error', (error) => this.lose(error))
    this.sendSqlAsBytes()
    await promisify(this.session.connect.bind(this.session))()
    this.isSigningIn = false
    // A proxy may not know the function. Its statements are then not interrupted.
    const [result] = await this.execute(Buffer.from(SERVER_RUN), []).catch(() => [])
    this.serverRun = result?.rows[0]?.[0]?.toString()
  }

  /** The driver takes SQL as text, and encodes it for the session. Lua's is bytes already, quoted blobs among them. */
  private sendSqlAsBytes(): void {
    this.charsetNumber = this.session.config.charsetNumber!
    Object.defineProperty(this.session.config, 'charsetNumber', {
      get: () => (this.isSigningIn ? this.charsetNumber : Charsets.BINARY),
      set: (number: number) => (this.charsetNumber = number),
    })
  }

  /** Signs in anew, which drops all that the session held. */
  async changeUser({user, password = '', db}: Account): Promise<void> {
    this.isSigningIn = true
    this.session.config.database = db
    try {
      await promisify(this.session.changeUser.bind(this.session))({user, password, charset: CHARSET})
    } catch (error) {
      this.lose(error)
    }
    this.settings = {...this.settings, user: user ?? this.settings.user, password, db}
    this.isSigningIn = this.hasFailed = false
  }

  async execute(sql: Buffer, parameters: Parameter[]): Promise<Result[]> {
    const text = sql.toString('latin1')
    if (parameters.length === 0) return this.collect(this.session.query({sql: text, typeCast: readTextCell}))
    // No statement is kept for reuse: it would stay with the database that was current when it was prepared.
    const statement = await new Promise<PrepareStatementInfo>((resolve, reject) => {
      this.session.prepare(text, (error, prepared) => (error ? reject(this.noteFailure(error)) : resolve(prepared)))
    })
    try {
      const {parameterCount} = statement as PrepareStatementInfo & {parameterCount: number}
      if (parameters.length < parameterCount) {
        throw new Error(`the statement has ${parameterCount} parameters, but ${parameters.length} were given`)
      }
      return await this.collect(statement.execute(parameters.slice(0, parameterCount).map(toBound)))
    } finally {
      if (this.endReason === undefined) statement.close()
    }
  }

  private collect(query: Query): Promise<Result[]> {
    const results: Result[] = []
    query.on('fields', (fields: FieldPacket[] | undefined) => {
      results.push({columns: fields?.map(toColumn), rows: [], count: 0})
    })
    query.on('result', (row: unknown) => {
      const result = results.at(-1)!
      result.count += Array.isArray(row) ? 1 : (row as ResultSetHeader).affectedRows
      try {
        if (Array.isArray(row)) addRow(result, row as (Cell | null)[])
      } catch (error) {
        this.close(error)
      }
    })
    return new Promise((resolve, reject) => {
      query.on('error', (error) => reject(this.noteFailure(error)))
      query.on('end', () => resolve(results))
    })
  }

  /** A server that is ending a session fails its statement first, with SQLSTATE 08S01 or, in MariaDB, 1927. */
  private noteFailure(error: Error & {fatal?: boolean; sqlState?: string; errno?: number}): Error {
    this.hasFailed = true
    if (error.fatal === true || error.sqlState === '08S01' || error.errno === 1927) this.lose(error)
    return error
  }

  /** Without the quotes around it, as the C client gives it. */
  quote(text: Buffer): Buffer {
    return this.escapeBytes(text, (raw) =>
      this.session.serverStatus & NO_BACKSLASH_ESCAPES
        ? raw.replaceAll("'", "''")
        : raw.replace(/[\0\n\r\\'"]/g, (byte) => `\\${ESCAPE_LETTERS[byte] ?? byte}`),
    )
  }

  quoteName(name: Buffer): Buffer {
    return this.escapeBytes(name, (raw) => `\`${raw.replaceAll('`', '``')}\``)
  }

  private escapeBytes(bytes: Buffer, escape: (raw: string) => string): Buffer {
    const encoding = CharsetToEncoding[this.charsetNumber] ?? ''
    if (UNQUOTABLE_ENCODINGS.includes(encoding)) throw new Error(`cannot quote in ${encoding}: bind the value instead`)
    return Buffer.from(escape(bytes.toString('latin1')), 'latin1')
  }

  /** An error carries no status, though without autocommit its statement may have begun a transaction. */
  get isInTransaction(): boolean {
    const status = this.session.serverStatus
    return (status & IN_TRANSACTION) !== 0 || (this.hasFailed && (status & AUTOCOMMIT) === 0)
  }

  protected sayGoodbye(): void {
    this.session.end(() => undefined)
  }

  protected interrupt(): void {
    if (this.serverRun === undefined) return
    const socket = newSocket().setTimeout(INTERRUPT_TIMEOUT_MS, () => socket.destroy())
    const killer = startSession(socket, {...this.settings, db: undefined}).on('error', () => socket.destroy())
    killer.query({sql: SERVER_RUN, typeCast: readTextCell}, (error, rows) => {
      if (error) return void socket.destroy()
      if (String((rows as unknown as Cell[][])[0]?.[0]) === this.serverRun) {
        killer.query(`KILL CONNECTION ${this.session.threadId}`, () => undefined)
      }
      killer.end(() => socket.destroy())
    })
  }
}

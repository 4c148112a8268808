import type {ConnectionOptions} from 'node:tls'
import {Client, escapeIdentifier, escapeLiteral} from 'pg'
import {log} from '../../../log/logger.js'
import {INTERRUPT_TIMEOUT_MS, Link, newSocket} from '../link.js'
import type {Parameter, Result} from '../values.js'
import {describeFailure, Exchange, type Wire} from './exchange.js'
import {bindParameters, isText} from './parameters.js'
import {chooseEncryption, type Settings} from './settings.js'

const MAX_PARAMETERS = 65_535
const CANCEL_REQUEST_CODE = 80_877_102
/** A server ignores a request that overtakes its statement, and one for a session that has ended. */
const CANCEL_REPEATS_MS = [1000, 10_000]
const NO_TLS_ON_SERVER = 'The server does not support SSL connections'
const SAVEPOINT = 'SAVEPOINT ctl_parameter_types'

/** The protocol ends a statement at a zero byte, and the driver would mend bad UTF-8 in silence. */
function checkText(bytes: Buffer): string {
  if (isText(bytes)) return bytes.toString()
  throw new Error('SQL text must be UTF-8 without zero bytes: bind binary values as parameters')
}

function sendStatement(wire: Wire, text: string): void {
  wire.parse({text})
  wire.bind({})
  wire.execute()
}

export class PgLink extends Link {
  private client: Client | undefined
  private exchanging: Exchange | undefined

  constructor(private readonly settings: Settings) {
    super(Number(settings.connect_timeout) > 0 ? Number(settings.connect_timeout) : undefined)
  }

  async open(): Promise<void> {
    const encryption = chooseEncryption(this.settings, process.env)
    try {
      await this.connect(encryption?.tls ?? false)
    } catch (error) {
      if (!encryption?.isOptional || (error as Error).message !== NO_TLS_ON_SERVER || this.endReason) throw error
      this.socket.destroy()
      this.socket = newSocket()
      await this.connect(false)
    }
  }

  private async connect(ssl: ConnectionOptions | false): Promise<void> {
    const {host, port, user, password, dbname: database, options, application_name} = this.settings
    const address = {host, port: port === undefined ? undefined : Number(port), stream: () => this.socket, ssl}
    const client = new Client({...address, user, password, database, options, application_name})
    // A server that ends a session says why first.
    client.on('error', (error) => this.lose(this.exchanging?.failure ?? describeFailure(error)))
    client.on('notice', ({severity, message}) => log.info(`Postgresql: ${severity}:  ${message}`))
    client.connection.on('parameterStatus', ({parameterName, parameterValue}: Record<string, string>) => {
      if (parameterName === 'client_encoding' && parameterValue !== 'UTF8') this.lose('client_encoding must stay UTF8')
    })
    await client.connect()
    this.client = client
  }

  async execute(sql: Buffer, parameters: Parameter[]): Promise<Result[]> {
    const text = checkText(sql)
    const {failure, results} = await (parameters.length > 0
      ? this.executeBound(text, parameters)
      : this.exchange((wire) => wire.query(text)))
    if (failure !== undefined) throw new Error(failure)
    return results
  }

  private async executeBound(text: string, parameters: Parameter[]): Promise<Exchange> {
    if (parameters.length > MAX_PARAMETERS) throw new Error(`a statement takes at most ${MAX_PARAMETERS} parameters`)
    const {types, values} = await bindParameters(text, parameters, (sql, known) => this.describe(sql, known))
    return this.exchange((wire) => {
      wire.parse({text, types})
      wire.bind({values})
      wire.describe({type: 'P'})
      wire.execute()
      wire.sync()
    })
  }

  private async describe(text: string, types: number[]): Promise<Exchange> {
    const needsSavepoint = this.client?.getTransactionStatus() === 'T'
    const described = await this.exchange((wire) => {
      if (needsSavepoint) sendStatement(wire, SAVEPOINT)
      wire.parse({text, types})
      wire.describe({type: 'S'})
      if (needsSavepoint) sendStatement(wire, `RELEASE ${SAVEPOINT}`)
      wire.sync()
    })
    if (needsSavepoint && described.failure !== undefined) {
      await this.exchange((wire) => wire.query(`ROLLBACK TO ${SAVEPOINT}; RELEASE ${SAVEPOINT}`))
    }
    return described
  }

  private async exchange(send: (wire: Wire) => void): Promise<Exchange> {
    this.exchanging = new Exchange(send, (error) => this.close(error))
    const ended = await this.exchanging.runOn(this.client!)
    this.exchanging = undefined
    return ended
  }

  quote(text: Buffer): Buffer {
    return Buffer.from(escapeLiteral(checkText(text)))
  }

  quoteName(name: Buffer): Buffer {
    return Buffer.from(escapeIdentifier(checkText(name)))
  }

  get isInTransaction(): boolean {
    return this.client?.getTransactionStatus() !== 'I'
  }

  protected sayGoodbye(): void {
    this.client?.connection.end()
  }

  protected interrupt(): void {
    if (!this.client) return
    const {host, port, processID, secretKey} = this.client as Client & {processID: number; secretKey: number}
    const request = Buffer.from(Int32Array.of(16, CANCEL_REQUEST_CODE, processID, secretKey).buffer).swap32()
    const address = host.startsWith('/')
      ? {path: `${host}/.s.PGSQL.${port}`}
      : {host: this.socket.remoteAddress ?? host, port}
    const send = () => {
      const socket = newSocket().setTimeout(INTERRUPT_TIMEOUT_MS, () => socket.destroy())
      socket.connect(address).resume().write(request)
    }
    send()
    for (const delayMs of CANCEL_REPEATS_MS) setTimeout(send, delayMs)
  }
}

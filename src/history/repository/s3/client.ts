import {createHash} from 'node:crypto'
import {request as httpRequest, type IncomingHttpHeaders} from 'node:http'
import {request as httpsRequest} from 'node:https'
import {setTimeout as sleep} from 'node:timers/promises'
import {AwsV4Signer} from 'aws4fetch'
import {CtlError, messageOf} from '../../../errors/ctl-error.js'
import {errorCode} from '../../../errors/system-error.js'
import type {S3Settings} from './settings.js'
import {textOf} from './xml.js'

const SILENCE_LIMIT_MS = 30_000
const REQUEST_LIMIT_MS = 15 * 60_000
const FIRST_DELAY_MS = 250
const MAX_DELAY_MS = 20_000
const MAX_ANSWER_BYTES = 64 * 2 ** 20
const PASSING_CODES = new Set(['RequestTimeout', 'SlowDown', 'InternalError', 'OperationAborted', 'BadDigest'])

const CHECK_KEYS = 'check AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and AWS_SESSION_TOKEN'
const CHECK_ENDPOINT = 'check AWS_ENDPOINT_URL, AWS_REGION and the network, then run the command again'
const ADVICE: Record<string, string> = {
  AccessDenied: `${CHECK_KEYS}, and that they may list, get, put and delete there`,
  ExpiredToken: 'get new credentials',
  InvalidAccessKeyId: CHECK_KEYS,
  InvalidToken: CHECK_KEYS,
  NoSuchBucket: 'check the name of the bucket, or create it',
  RequestTimeTooSkewed: "set this machine's clock",
  SignatureDoesNotMatch: CHECK_KEYS,
}

export interface S3Request {
  method: 'GET' | 'PUT' | 'POST' | 'DELETE'
  /** Empty for the bucket itself. */
  key: string
  query?: Record<string, string>
  headers?: Record<string, string>
  body?: Buffer
  /** The error codes that are answers to the caller, not failures. */
  expected?: string[]
}

export interface S3Answer {
  status: number
  headers: IncomingHttpHeaders
  body: Buffer
  /** S3's code for the error, if it is one. */
  code?: string | undefined
}

const encode = (text: string) =>
  encodeURIComponent(text).replace(/[!'()*]/g, (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`)

/** It follows no redirect, which would take the credentials to another host. */
function exchange(url: URL, method: string, headers: Record<string, string>, body: Buffer): Promise<S3Answer> {
  return new Promise((resolve, reject) => {
    const options = {method, headers, timeout: SILENCE_LIMIT_MS, signal: AbortSignal.timeout(REQUEST_LIMIT_MS)}
    const request = (url.protocol === 'https:' ? httpsRequest : httpRequest)(url, options, (response) => {
      const chunks: Buffer[] = []
      let sizeBytes = 0
      response.on('error', reject).on('data', (chunk: Buffer) => {
        chunks.push(chunk)
        if ((sizeBytes += chunk.length) > MAX_ANSWER_BYTES) request.destroy(new Error('the answer is too long'))
      })
      response.on('end', () =>
        resolve({status: response.statusCode!, headers: response.headers, body: Buffer.concat(chunks)}),
      )
    })
    request.on('timeout', () => request.destroy(new Error(`no answer for ${SILENCE_LIMIT_MS / 1000} s`)))
    request.on('error', reject).end(body)
  })
}

/** Completing an upload can fail after its status of 200 has been sent. */
function codeOf({method}: S3Request, {status, body}: S3Answer): string | undefined {
  if (status < 300 && (method !== 'POST' || !body.includes('<Error>'))) return undefined
  return textOf(body.toString(), 'Code') ?? `HTTP ${status}`
}

const mayPass = ({status, code}: S3Answer) =>
  (status >= 500 && status !== 501) || status === 408 || status === 429 || PASSING_CODES.has(code!)

/** Signs and sends requests to one bucket, and repeats those whose failure may pass. */
export class S3Client {
  constructor(private readonly settings: S3Settings) {}

  /** `action` is what is tried, such as "read s3://bucket/key". */
  async send(action: string, request: S3Request): Promise<S3Answer> {
    for (let attempt = 1; ; attempt++) {
      const isLast = attempt === this.settings.maxAttempts
      const answer = await this.sendOnce(request).catch((error: unknown) => {
        if (!isLast) return undefined
        const reason = `${new URL(this.settings.bucketUrl).host}: ${messageOf(error) || errorCode(error)}`
        throw this.failure(action, reason, CHECK_ENDPOINT)
      })
      if (answer) {
        const code = (answer.code = codeOf(request, answer))
        if (code === undefined || request.expected?.includes(code)) return answer
        if (isLast || !mayPass(answer)) throw this.refusal(action, code, answer)
      }
      await sleep(Math.min(MAX_DELAY_MS, FIRST_DELAY_MS * 2 ** (attempt - 1)) * (0.5 + Math.random() / 2))
    }
  }

  private async sendOnce({method, key, query = {}, headers, body = Buffer.alloc(0)}: S3Request): Promise<S3Answer> {
    const {bucketUrl, region, accessKeyId, secretAccessKey, sessionToken} = this.settings
    const path = key === '' ? '' : `/${key.split('/').map(encode).join('/')}`
    const search = Object.entries(query).map(([name, value]) => `${name}=${encode(value)}`)
    const url = new URL(`${bucketUrl}${path}${search.length > 0 ? '?' : ''}${search.join('&')}`)
    const digests = {
      'x-amz-content-sha256': createHash('sha256').update(body).digest('hex'),
      // A bucket with Object Lock takes no object without it.
      ...(method === 'PUT' && {'content-md5': createHash('md5').update(body).digest('base64')}),
    }
    const credentials = {accessKeyId, secretAccessKey, ...(sessionToken !== undefined && {sessionToken})}
    const toSign = {url: url.href, method, headers: {...headers, ...digests}, service: 's3', region, ...credentials}
    const signed = await new AwsV4Signer(toSign).sign()
    const all: Record<string, string> = {'content-length': String(body.length)}
    signed.headers.forEach((value, name) => (all[name] = value))
    return exchange(url, method, all, body)
  }

  private refusal(action: string, code: string, {headers, body}: S3Answer): CtlError {
    const message = textOf(body.toString(), 'Message')
    const region = headers['x-amz-bucket-region'] ?? textOf(body.toString(), 'Region')
    const isElsewhere = typeof region === 'string' && region !== this.settings.region
    const advice = isElsewhere ? `set AWS_REGION to ${region}` : (ADVICE[code] ?? CHECK_ENDPOINT)
    return this.failure(action, message ? `${code}: ${message}` : code, advice)
  }

  /** A server may quote the request in its answer. */
  private failure(action: string, reason: string, advice: string): CtlError {
    const {accessKeyId, secretAccessKey, sessionToken} = this.settings
    const secrets = [sessionToken, secretAccessKey, accessKeyId].filter((secret) => secret !== undefined)
    const hide = (text: string) => secrets.reduce((rest, secret) => rest.replaceAll(secret, '***'), text)
    return new CtlError(`cannot ${action}: ${hide(reason).slice(0, 500)}`, [advice])
  }
}

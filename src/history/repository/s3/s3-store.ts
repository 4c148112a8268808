import {CtlError} from '../../../errors/ctl-error.js'
import type {FileCopy} from '../../../xlog/file/copy.js'
import {mapLimited, SMALL_REQUESTS, type Store} from '../store.js'
import {S3Client} from './client.js'
import type {S3Settings} from './settings.js'
import {elementsOf, escapeXml, textOf} from './xml.js'

/** S3 takes at most 10,000 parts, each but the last of 5 MiB or more. Some servers want them all of one size. */
const MAX_PARTS = 10_000
const PART_BYTES = 8 * 2 ** 20
const PARTS_AT_ONCE = 4

function* partsOf(chunks: Iterable<Buffer>, partBytes: number): Generator<Buffer> {
  let pending: Buffer[] = []
  let pendingBytes = 0
  for (let chunk of chunks) {
    while (pendingBytes + chunk.length >= partBytes) {
      yield Buffer.concat([...pending, chunk], partBytes)
      chunk = chunk.subarray(partBytes - pendingBytes)
      ;[pending, pendingBytes] = [[], 0]
    }
    pending.push(chunk)
    pendingBytes += chunk.length
  }
  if (pendingBytes > 0) yield Buffer.concat(pending)
}

export class S3Store implements Store {
  private readonly client: S3Client

  constructor(private readonly settings: S3Settings) {
    this.client = new S3Client(settings)
  }

  pathOf(key: string): string {
    return `s3://${this.settings.bucket}/${this.fullKey(key)}`
  }

  async put(key: string, copy: FileCopy): Promise<void> {
    if (copy.sizeBytes > PART_BYTES) return this.putInParts(key, copy)
    const body = Buffer.concat([...copy.chunks])
    await this.client.send(`write ${this.pathOf(key)}`, {method: 'PUT', key: this.fullKey(key), body})
  }

  async get(key: string, offset: number, sizeBytes: number): Promise<Buffer | undefined> {
    const {headers, code, body} = await this.client.send(`read ${this.pathOf(key)}`, {
      method: 'GET',
      key: this.fullKey(key),
      headers: {range: `bytes=${offset}-${offset + sizeBytes - 1}`},
      expected: ['NoSuchKey', 'InvalidRange'],
    })
    if (code !== undefined) return code === 'NoSuchKey' ? undefined : Buffer.alloc(0)
    // A server may ignore the range, and some that do not still answer 200.
    return headers['content-range'] ? body : body.subarray(offset, offset + sizeBytes)
  }

  async namesIn(folder: string, start = ''): Promise<string[]> {
    const {sizes, folders} = await this.list(folder, start)
    return [...sizes.keys(), ...folders]
  }

  async sizesIn(folder: string): Promise<Map<string, number>> {
    return (await this.list(folder)).sizes
  }

  async remove(key: string): Promise<void> {
    const request = {method: 'DELETE' as const, key: this.fullKey(key), expected: ['NoSuchKey']}
    await this.client.send(`remove ${this.pathOf(key)}`, request)
  }

  async removeFolder(folder: string): Promise<void> {
    await mapLimited((await this.sizesIn(folder)).keys(), SMALL_REQUESTS, (name) => this.remove(`${folder}/${name}`))
  }

  private fullKey(key: string): string {
    return [this.settings.prefix, key].filter((part) => part !== '').join('/')
  }

  private async list(folder: string, start = ''): Promise<{sizes: Map<string, number>; folders: Set<string>}> {
    const action = `list ${this.pathOf(folder)}`
    const prefix = this.fullKey(folder).replace(/.$/s, '$&/')
    const [sizes, folders] = [new Map<string, number>(), new Set<string>()]
    for (let token: string | undefined; ;) {
      const query = {
        'list-type': '2',
        delimiter: '/',
        prefix: prefix + start,
        ...(token && {'continuation-token': token}),
      }
      const page = (await this.client.send(action, {method: 'GET', key: '', query})).body.toString()
      for (const entry of elementsOf(page, 'Contents')) {
        sizes.set(textOf(entry, 'Key')?.slice(prefix.length) ?? '', Number(textOf(entry, 'Size')))
      }
      for (const entry of elementsOf(page, 'CommonPrefixes')) {
        folders.add(textOf(entry, 'Prefix')?.slice(prefix.length).replace(/\/$/, '') ?? '')
      }
      // Consoles make an empty object to stand for a folder.
      sizes.delete('')
      const isWhole = page.includes('</ListBucketResult>')
      if (isWhole && textOf(page, 'IsTruncated') !== 'true') return {sizes, folders}
      const next = textOf(page, 'NextContinuationToken')
      if (!isWhole || !next || next === token) throw notS3(action)
      token = next
    }
  }

  private async putInParts(name: string, {sizeBytes, chunks}: FileCopy): Promise<void> {
    const [action, key] = [`write ${this.pathOf(name)}`, this.fullKey(name)]
    const begun = await this.client.send(action, {method: 'POST', key, query: {uploads: ''}})
    const uploadId = textOf(begun.body.toString(), 'UploadId')
    if (!uploadId) throw notS3(action)
    try {
      const partBytes = Math.max(PART_BYTES, Math.ceil(sizeBytes / MAX_PARTS))
      const parts = await mapLimited(partsOf(chunks, partBytes), PARTS_AT_ONCE, async (body, index) => {
        const query = {partNumber: String(index + 1), uploadId}
        const {etag = ''} = (await this.client.send(action, {method: 'PUT', key, query, body})).headers
        return `<Part><PartNumber>${query.partNumber}</PartNumber><ETag>${escapeXml(etag)}</ETag></Part>`
      })
      const body = Buffer.from(`<CompleteMultipartUpload>${parts.join('')}</CompleteMultipartUpload>`)
      const headers = {'content-type': 'application/xml'}
      // If the answer is lost, the repeated request finds the upload gone. So the object itself is asked.
      await this.client.send(action, {
        method: 'POST',
        key,
        query: {uploadId},
        headers,
        body,
        expected: ['NoSuchUpload'],
      })
      if ((await this.get(name, sizeBytes - 1, 1))?.length !== 1) {
        throw new CtlError(`cannot ${action}: the server has dropped the upload`, ['run the command again'])
      }
    } catch (error) {
      // Parts are paid for until their upload is aborted.
      await this.client.send(action, {method: 'DELETE', key, query: {uploadId}}).catch(() => undefined)
      throw error
    }
  }
}

function notS3(action: string): CtlError {
  return new CtlError(`cannot ${action}: the answer is not one of S3`, ['check AWS_ENDPOINT_URL'])
}

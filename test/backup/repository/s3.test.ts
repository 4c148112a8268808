import {spawnSync} from 'node:child_process'
import {randomBytes} from 'node:crypto'
import {once} from 'node:events'
import {mkdirSync, readdirSync, writeFileSync} from 'node:fs'
import {createServer, request} from 'node:http'
import {join} from 'node:path'
import {describe, expect, onTestFinished, test} from 'vitest'
import {S3Store} from '../../../src/history/repository/s3/s3-store.js'
import {readS3Settings} from '../../../src/history/repository/s3/settings.js'
import {copyOfBytes} from '../../../src/xlog/file/copy.js'
import {describeIf} from '../../support/engines.js'
import {ctl, run, waitFor} from '../../support/process.js'
import {failure, shopWithRepository} from '../../support/repository.js'
import {freePort} from '../../support/server.js'
import {tempDir} from '../../support/temp.js'

const KEYS = {AWS_ACCESS_KEY_ID: 'TESTKEY', AWS_SECRET_ACCESS_KEY: 'test/secret+key'}
const envFor = (port) => ({...KEYS, AWS_ENDPOINT_URL: `http://127.0.0.1:${port}`})
const hasServer = spawnSync('rclone', ['serve', 's3', '--help'], {encoding: 'utf8'}).stdout?.includes('--auth-key')

/** A real S3 server that checks signatures, with the bucket `bucket`. */
async function startS3(prepare?) {
  const [dir, port] = [tempDir(), await freePort()]
  const bucketDir = join(dir, 'root/bucket')
  mkdirSync(bucketDir, {recursive: true})
  prepare?.(bucketDir)
  const env = {HOME: dir, RCLONE_AUTH_KEY: `"${Object.values(KEYS).join(',')}"`}
  const server = run('rclone', ['serve', 's3', '--addr', `127.0.0.1:${port}`, join(dir, 'root')], {env})
  onTestFinished(async () => void (server.kill('SIGKILL'), await server))
  await waitFor(() => fetch(`http://127.0.0.1:${port}`))
  return {port, bucketDir}
}

async function serve(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1')
  onTestFinished(() => void server.close().closeAllConnections())
  await once(server, 'listening')
  return server.address().port
}

/** Passes requests on, but fails the first of each kind. For a completion, it loses the answer. */
function unreliably(port, kinds: Set<string>) {
  return serve((incoming, outgoing) => {
    const {method, url, headers} = incoming
    const kind = `${method} ${/partNumber|uploadId|uploads|continuation|list/.exec(url.split(/[?&]/).sort().join())?.[0] ?? ''}`
    const fails = !kinds.has(kind) && kinds.add(kind)
    if (fails && method === 'GET') return incoming.socket.destroy()
    if (fails && kind !== 'POST uploadId') return incoming.resume().on('end', () => outgoing.writeHead(503).end())
    const forward = request({host: '127.0.0.1', port, method, path: url, headers}, (answer) => {
      if (fails) incoming.socket.destroy()
      else answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers))
    })
    incoming.pipe(forward)
  })
}

describeIf(hasServer === true, 'rclone 1.65 or later on PATH', 'a repository in S3', () => {
  test('is written, pruned, listed, verified and restored', async () => {
    const {port, bucketDir} = await startS3()
    const repo = 's3://bucket/our db+1'
    const {lua, json, backUp, insert, idsAt} = await shopWithRepository({repo, env: envFor(port)})
    await backUp()
    await lua('items:insert{1} box.snapshot()')
    const {chain, pruned} = await backUp('--full', '--keep', '1')
    const lsn = await insert(2)
    await insert(3)
    await backUp()
    expect(pruned).toHaveLength(1)
    expect(readdirSync(join(bucketDir, 'our db+1/shop', chain)).length).toBeGreaterThan(3)
    expect(await json('backups', repo)).toMatchObject([{instance: 'shop', chains: [chain], backups: 2}])
    expect(await json('verify', repo)).toMatchObject({ok: true})
    expect(await idsAt(`${repo}/shop`, '--to', lsn)).toBe('1 2')
  })

  test('takes a large object in parts and a long listing in pages, through failures of each kind of request', async () => {
    const {port} = await startS3((dir) => {
      mkdirSync(join(dir, 'many'))
      for (let count = 0; count < 1005; count++) writeFileSync(join(dir, 'many', `a&${count}`), 'x')
    })
    const kinds = new Set<string>()
    const store = new S3Store(readS3Settings('s3://bucket', envFor(await unreliably(port, kinds))))
    const bytes = randomBytes(17 * 2 ** 20)
    await store.put('large', copyOfBytes(bytes))
    expect((await store.get('large', 1, bytes.length)).equals(bytes.subarray(1))).toBe(true)
    expect(await store.get('absent', 0, 1)).toBeUndefined()
    const sizes = await store.sizesIn('many')
    expect([sizes.size, sizes.get('a&7')]).toEqual([1005, 1])
    expect([...kinds]).toEqual(expect.arrayContaining(['PUT partNumber', 'POST uploadId', 'GET continuation']))
  })

  test('names a wrong key and a missing bucket', async () => {
    const env = envFor((await startS3()).port)
    const wrong = {...env, AWS_SECRET_ACCESS_KEY: 'wrong'}
    expect(await ctl(['backups', 's3://bucket'], {env: wrong})).toMatchObject(
      failure(1, /SignatureDoesNotMatch.*\n.*AWS_SECRET/),
    )
    expect(await ctl(['backups', 's3://other'], {env})).toMatchObject(failure(1, /NoSuchBucket/))
  })
})

describe('S3', () => {
  test('gets the session token, and no error shows a secret, even one that the server quotes', async () => {
    const port = await serve(({headers}, outgoing) => {
      const quoted = `${headers['x-amz-security-token']} ${headers.authorization}`
      outgoing.writeHead(403).end(`<Error><Code>InvalidToken</Code><Message>got ${quoted}</Message></Error>`)
    })
    const env = {...envFor(port), AWS_SESSION_TOKEN: 'hush'}
    const results = await Promise.all([
      ctl(['backups', 's3://bucket'], {env}),
      ctl(['backups', 's3://bucket'], {env: {...env, AWS_SESSION_TOKEN: 'hush\nhush'}}),
      ctl(['backups', 's3://bucket'], {env: {...env, AWS_ENDPOINT_URL_S3: `http://me:hush@127.0.0.1:${port}`}}),
      ctl(['backups', 's3://bucket'], {env: {AWS_ENDPOINT_URL: env.AWS_ENDPOINT_URL}}),
    ])
    expect(results).toMatchObject([
      failure(1, /InvalidToken: got \*\*\* AWS4-HMAC-SHA256 Credential=\*\*\*/),
      failure(2, /AWS_SESSION_TOKEN has a space/),
      failure(2, /endpoint is not a plain/),
      failure(2, /there are no credentials/),
    ])
    expect(results.map(({stderr}) => stderr).join()).not.toMatch(/hush|TESTKEY|secret\+/)
  })

  test('is given up after AWS_MAX_ATTEMPTS, and a page that is no listing is not taken for an empty one', async () => {
    let requests = 0
    const port = await serve(({url}, outgoing) =>
      outgoing.writeHead(url.includes('list') ? 200 : (requests++, 500)).end('<html/>'),
    )
    const store = new S3Store(readS3Settings('s3://bucket', {...envFor(port), AWS_MAX_ATTEMPTS: '2'}))
    await expect(store.get('key', 0, 1)).rejects.toThrow('cannot read s3://bucket/key: HTTP 500')
    expect(requests).toBe(2)
    await expect(store.namesIn('')).rejects.toThrow('the answer is not one of S3')
  })
})

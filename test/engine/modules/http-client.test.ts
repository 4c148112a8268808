import {execFileSync} from 'node:child_process'
import {once} from 'node:events'
import {copyFileSync, mkdirSync, readFileSync} from 'node:fs'
import * as http from 'node:http'
import * as https from 'node:https'
import {connect} from 'node:net'
import {join} from 'node:path'
import {beforeAll, expect, onTestFinished, test} from 'vitest'
import {describeIf, describeOnBothEngines, findProgram, scriptCommand, type Engine} from '../../support/engines.js'
import {run} from '../../support/process.js'
import {makeTempDir, removeDir} from '../../support/temp.js'

async function listen(server: http.Server): Promise<number> {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close().closeAllConnections())
  return server.address().port
}

/** What each Lua expression gives: a response's body or status, or an error. The script must end by itself. */
async function ask(engine: Engine, expressions: string[], options = {}): Promise<string[]> {
  const input = `http = require('http.client')
    local function show(ok, result) print(not ok and tostring(result) or result.body or result.status) end
    ${expressions.map((expression) => `show(pcall(function() return ${expression} end))`).join('\n')}`
  const result = await run(...scriptCommand(engine, '-'), {input, ...options})
  expect(result.exitCode, result.stderr).toBe(0)
  return result.stdout.split('\n')
}

const KEEP = 'keepalive_idle = 60, keepalive_interval = 60'

describeIf(findProgram('openssl') !== undefined, 'openssl', 'http.client over TLS', () => {
  let cwd: string
  const read = (name: string) => readFileSync(join(cwd, name))

  beforeAll(() => {
    cwd = makeTempDir()
    const openssl = (line: string) => execFileSync('openssl', line.split(' '), {cwd, encoding: 'utf8', stdio: 'pipe'})
    const issue = (name: string, more = '') =>
      openssl(
        `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=${name} -keyout ${name}.key -out ${name}.pem${more}`,
      )
    issue('authority')
    issue('stranger')
    for (const name of ['localhost', 'visitor']) issue(name, ' -CA authority.pem -CAkey authority.key')
    mkdirSync(join(cwd, 'trusted'))
    copyFileSync(
      join(cwd, 'authority.pem'),
      join(cwd, `trusted/${openssl('x509 -hash -noout -in authority.pem').trim()}.0`),
    )
    return () => removeDir(cwd)
  })

  function listenSecurely(): Promise<number> {
    const keys = {key: read('localhost.key'), cert: read('localhost.pem'), ca: read('authority.pem')}
    return listen(
      https.createServer({...keys, requestCert: true, rejectUnauthorized: false}, ({socket, headers}, response) =>
        response.end(headers['proxy-authorization'] ?? socket.getPeerCertificate().subject?.CN ?? 'nobody'),
      ),
    )
  }

  describeOnBothEngines('a request', (engine) => {
    test('checks the server unless told not to, even with a laxer connection at hand', async () => {
      const port = await listenSecurely()
      const cases = [
        ['localhost', 'verify_peer = false', 'nobody'],
        ['localhost', '', '495'],
        ['localhost', `ca_file = 'authority.pem'`, 'nobody'],
        ['localhost', `ca_file = 'stranger.pem'`, '495'],
        ['localhost', `ca_path = 'trusted'`, 'nobody'],
        ['127.0.0.1', `ca_file = 'authority.pem', verify_host = false`, 'nobody'],
        ['127.0.0.1', `ca_file = 'authority.pem'`, '495'],
        ['127.0.0.1', 'verify_peer = false', '495'],
        ['localhost', `ca_file = 'authority.pem', ssl_cert = 'visitor.pem', ssl_key = 'visitor.key'`, 'visitor'],
        ['localhost', `ca_file = 'none.pem'`, 'curl: Problem with the SSL CA cert (path? access rights?)'],
        ['localhost', `ssl_cert = 'none.pem'`, 'curl: Problem with the local SSL certificate'],
      ]
      const requests = cases.map(([host, options]) => `http.get('https://${host}:${port}', {${KEEP}, ${options}})`)
      expect(await ask(engine, requests, {cwd})).toEqual(
        cases.map(([, , expected]) => expect.stringContaining(expected)),
      )
    })

    test("tunnels through a proxy, and keeps the proxy's password from the server", async () => {
      const port = await listenSecurely()
      const asked: string[] = []
      const proxy = http.createServer().on('connect', ({url, headers}, socket) => {
        socket.on('error', () => undefined)
        if (headers['proxy-authorization'] !== `Basic ${btoa('a:b')}`) return void socket.end('HTTP/1.1 407 No\r\n\r\n')
        asked.push(url)
        socket.write('HTTP/1.1 200 OK\r\n\r\n')
        socket.pipe(connect(port, '127.0.0.1').on('error', () => undefined)).pipe(socket)
      })
      const address = `127.0.0.1:${await listen(proxy)}`
      const request = `http.get('https://localhost:${port}', {ca_file = 'authority.pem'})`
      const through = (HTTPS_PROXY: string) => ask(engine, [request], {cwd, env: {HTTPS_PROXY}})
      expect(await through(`http://a:b@${address}`)).toEqual(['nobody'])
      expect(await through(address)).toEqual([expect.stringMatching(/^curl: /)])
      expect(asked).toEqual([`localhost:${port}`])
    })
  })
})

test('http.client keeps no more connections than it may, and they do not keep the script alive', async () => {
  const counting = () => {
    let count = 0
    const server = http.createServer({keepAliveTimeout: 600_000}, (_, response) => response.end(String(count)))
    return listen(server.on('connection', () => count++))
  }
  const [first, second] = [await counting(), await counting()]
  const get = (port: number) => `http.one:get('127.0.0.1:${port}', {${KEEP}})`
  const begin = `rawset(http, 'one', http.new({max_connections = 1})) and ${get(first)}`
  expect(await ask('bundled', [begin, get(first), get(second), get(first)])).toEqual(['1', '1', '1', '2'])
})

test('http.client names what it refuses, and sends nothing', async () => {
  let requestCount = 0
  const url = `127.0.0.1:${await listen(http.createServer((_, response) => response.end(String(++requestCount))))}`
  const answers = await ask('bundled', [
    `http.get('${url}', {proxy = 'socks5://${url}'})`,
    `http.get('${url}', {headers = {Note = 'a\\r\\nInjected: b'}})`,
    `http.get('${url}', {headers = {Upgrade = 'websocket'}})`,
    `http.request('GET / HTTP/1.1\\r\\nInjected:', '${url}')`,
    `http.get('${url}')`,
  ])
  expect(answers).toEqual([/socks5/, /"Note"/, /upgrade/, /method/, /^1$/].map((text) => expect.stringMatching(text)))
})

import {existsSync, utimesSync, readdirSync} from 'node:fs'
import {get} from 'node:http'
import {join} from 'node:path'
import {text} from 'node:stream/consumers'
import {expect, onTestFinished, test} from 'vitest'
import {describeIf, describeOnBothEngines, findProgram} from '../support/engines.js'
import {run, waitFor} from '../support/process.js'
import {makeSite} from '../support/site.js'

const valueOf = (page, series) => {
  const line = page.split('\n').find((each) => each.startsWith(`tarantool_${series} `))
  return line && Number(line.split(' ').at(-1))
}

const fetchPage = (options): Promise<{status; page}> =>
  new Promise((resolve, reject) => {
    const read = async (response) => resolve({status: response.statusCode, page: await text(response)})
    get({path: '/metrics', agent: false, ...options}, read).on('error', reject)
  })

async function serve(site, ...args) {
  const server = site.ctl(['metrics', '--listen', ...args])
  onTestFinished(() => void server.kill('SIGKILL'))
  let said = ''
  server.stderr.on('data', (chunk) => (said += chunk))
  const [, address] = await waitFor(() => /serving \/metrics on (.*)\n/.exec(said))
  return {server, address}
}

describeIf(findProgram('promtool') !== undefined, 'promtool', 'the page', () => {
  describeOnBothEngines('of metrics', (engine) => {
    test("has the servers' figures, a 0 for a stopped one, and passes promtool", async () => {
      const site = makeSite(engine, {
        m: `box.cfg{listen = 'unix/:$DIR/m.sock', memtx_memory = 100 * 2^20}
          box.schema.user.grant('guest', 'replication')
          box.schema.create_space('s'):create_index('pk')
          box.stat.reset()
          for i = 1, 77 do box.space.s:upsert({i}, {}) end`,
        r: "box.cfg{replication = 'unix/:$DIR/m.sock', read_only = true}",
        'odd "name\\': 'box.cfg{}',
      })
      for (const name of ['m', 'r']) await site.start(name)
      const snapshot = readdirSync(site.dataDir('m')).find((file) => file.endsWith('.snap'))
      const dayAgo = Date.now() / 1000 - 86_400
      utimesSync(join(site.dataDir('m'), snapshot), dayAgo, dayAgo)

      const {stdout: page, ...result} = await site.ctl(['metrics', '--timeout', '60'], {stripFinalNewline: false})
      expect(result).toMatchObject({exitCode: 0, stderr: ''})
      expect(await run('promtool', ['check', 'metrics'], {input: page})).toMatchObject({exitCode: 0, stderr: ''})
      const expected = {
        'up{name="m"}': 1,
        'up{name="odd \\"name\\\\"}': 0,
        'state{name="odd \\"name\\\\",state="stopped"}': 1,
        'requests_total{name="m",type="upsert"}': 77,
        'memory_limit_bytes{name="m"}': 100 * 2 ** 20,
        'read_only{name="r"}': 1,
        'replication_link_ok{name="r",direction="upstream",peer="m"}': 1,
        'replication_rows_behind{name="r",direction="upstream",peer="m"}': 0,
      }
      expect(Object.fromEntries(Object.keys(expected).map((series) => [series, valueOf(page, series)]))).toEqual(
        expected,
      )
      expect(valueOf(page, 'snapshot_age_seconds{name="m"}') / 86_400).toBeCloseTo(1)
      expect(valueOf(page, 'memory_used_bytes{name="m"}')).toBeGreaterThan(0)
      expect(await site.ctl(['metrics', 'nobody'])).toMatchObject({exitCode: 2, stdout: ''})
    })
  })
})

test('--listen serves a bare port on loopback, and follows an instance that hangs and comes back', async () => {
  const site = makeSite('bundled', {a: 'box.cfg{}', hung: 'box.cfg{}'})
  await site.start('--all')
  const {server, address} = await serve(site, '0', '--timeout', '0.5')
  const [host, port] = address.split(':')
  expect(host).toBe('127.0.0.1')
  const shows = (expected) =>
    waitFor(async () => {
      const {page} = await fetchPage({host, port})
      return ['a', 'hung'].map((name) => valueOf(page, `up{name="${name}"}`)).join() === expected
    })
  await shows('1,1')
  process.kill(site.pid('hung'), 'SIGSTOP')
  await shows('1,0')
  process.kill(site.pid('hung'), 'SIGCONT')
  await shows('1,1')
  expect(await fetchPage({host, port, path: '/other'})).toMatchObject({status: 404})
  expect(await site.ctl(['metrics', '--listen', port])).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('in use'),
  })
  server.kill('SIGTERM')
  expect(await server).toMatchObject({exitCode: 0})
})

test('--listen takes over the socket of a killed server, and no other file', async () => {
  const site = makeSite('bundled', {a: 'box.cfg{}'})
  const socketPath = site.path('metrics.sock')
  const killed = await serve(site, socketPath)
  for (const taken of [socketPath, site.config]) {
    expect(await site.ctl(['metrics', '--listen', taken])).toMatchObject({exitCode: 1})
    expect(existsSync(taken)).toBe(true)
  }
  killed.server.kill('SIGKILL')
  await killed.server
  const {server} = await serve(site, socketPath)
  expect(valueOf((await fetchPage({socketPath})).page, 'up{name="a"}')).toBe(0)
  server.kill('SIGINT')
  await server
  expect(existsSync(socketPath)).toBe(false)
})

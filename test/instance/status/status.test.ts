import {execFileSync} from 'node:child_process'
import {writeFileSync} from 'node:fs'
import {expect, test} from 'vitest'
import {describeOnBothEngines} from '../../support/engines.js'
import {waitFor} from '../../support/process.js'
import {isAlive, makeSite} from '../../support/site.js'

/** Opening a pipe that has no writer holds the whole server up, as an endless loop does, but costs no CPU. */
const HANG = "print('hanging') io.open('$DIR/pipe')"

describeOnBothEngines('status', (engine) => {
  test('tells the five states apart, each with its exit code', async () => {
    const site = makeSite(engine, {
      running: `box.cfg{listen = 'unix/:$DIR/r.sock'}
        box.schema.create_space('s') box.cfg{read_only = true} print('lsn', box.info.lsn)`,
      loading: HANG,
      stopped: 'box.cfg{}',
      dead: 'box.cfg{}',
      frozen: 'box.cfg{}',
      busy: `box.cfg{} while not require('fio').path.exists('$DIR/go') do require('fiber').sleep(0.01) end ${HANG}`,
    })
    execFileSync('mkfifo', [site.path('pipe')])
    await site.start('running', 'dead', 'frozen', 'busy')
    const dead = site.pid('dead')
    process.kill(dead, 'SIGKILL')
    process.kill(site.pid('frozen'), 'SIGSTOP')
    await site.ctl(['start', 'loading', '--timeout', '0'])
    await waitFor(() => !isAlive(dead) && site.log('loading').includes('hanging'))
    writeFileSync(site.path('go'), '')
    await waitFor(() => site.log('busy').includes('hanging'))

    const codes = {loading: 0, stopped: 1, dead: 2, frozen: 2, busy: 2}
    const results = await Promise.all(Object.keys(codes).map((name) => site.ctl(['status', name, '--timeout', '0.1'])))
    for (const name of ['loading', 'busy', 'frozen']) process.kill(site.pid(name), 'SIGKILL')
    expect(results.map(({exitCode}) => exitCode)).toEqual(Object.values(codes))
    const states = results.map(({stdout}) => /^\w+: ([a-z ]+?)(?: \(|;|$)/.exec(stdout)?.[1])
    expect(states).toEqual(['loading', 'stopped', 'dead', 'not answering', 'not answering'])

    const lsn = Number(/lsn\t(\d+)/.exec(site.log('running'))[1])
    const one = await site.ctl(['status', 'running', '--json', '--timeout', '60'])
    const [status] = JSON.parse(one.stdout).instances
    const listen = `unix/:${site.path('r.sock')}`
    expect(one.exitCode).toBe(0)
    expect(status).toMatchObject({state: 'running', engine, pid: site.pid('running'), listen, readOnly: true, lsn})
    expect(status.memoryBytes).toBeGreaterThan(1e6)

    const table = (await site.ctl(['status', '--timeout', '60'])).stdout.split('\n').map((line) => line.split(/ {2,}/))
    expect(table[0].slice(0, 9)).toEqual([
      'INSTANCE',
      'STATE',
      'ENGINE',
      'PID',
      'UPTIME',
      'LISTEN',
      'MODE',
      'LSN',
      'MEMORY',
    ])
    expect(table.map(([name]) => name).slice(1)).toEqual(['busy', 'dead', 'frozen', 'loading', 'running', 'stopped'])
    const [uptime, memory] = [expect.stringMatching(/\ds$/), expect.stringMatching(/^\d+ MiB$/)]
    expect(table[5]).toEqual([
      'running',
      'running',
      engine,
      String(status.pid),
      uptime,
      listen,
      'ro',
      String(lsn),
      memory,
    ])
  })
})

test('a mistyped name gets the nearest one, and no name leads outside the folders', async () => {
  const site = makeSite('bundled', {orders: 'box.cfg{}', billing: 'box.cfg{}'})
  writeFileSync(site.path('outside.lua'), 'box.cfg{}')
  const {exitCode, stdout, stderr} = await site.ctl(['status', 'odrers', 'billing.lua', '../outside', '..', 'billing'])
  expect({exitCode, stdout}).toEqual({exitCode: 2, stdout: 'billing: stopped'})
  expect(stderr).toContain('did you mean "orders"?')
  expect(stderr).toContain('"../outside" is not an instance name')
  expect(stderr).toContain('".." is not an instance name')
})

test('a state that cannot be found out is not reported as stopped', async () => {
  const site = makeSite('bundled', {app: ''})
  const results = await Promise.all([
    site.ctl(['status', 'app', '--config', 'none']),
    site.ctl(['status', 'app', '--timeout', 'soon']),
  ])
  expect(results.map(({exitCode}) => exitCode)).toEqual([2, 2])
  expect(results[1].stderr).toMatch(/^error: --timeout: Expected a number of seconds/)
})

import {readdirSync, readFileSync, renameSync, writeFileSync} from 'node:fs'
import {expect, test} from 'vitest'
import {describeOnBothEngines, findProgram} from '../support/engines.js'
import {ctlPath, waitFor} from '../support/process.js'
import {freePort, runLua} from '../support/server.js'
import {makeSite, serversIn} from '../support/site.js'
import {hasTmux, openTerminal} from '../support/terminal.js'

const CONFIG = `default_cfg = {
  pid_file = 'var/run', wal_dir = 'var/lib', snap_dir = 'var/lib', sophia_dir = 'var/lib', logger = 'var/log',
  feedback_enabled = false,
}
instance_dir = 'instances'
`

const schema = (listen) => `box.cfg{listen = '${listen}'}
box.schema.user.passwd('admin', 'secret')
box.schema.user.grant('guest', 'read,write,execute', 'universe')
local tester = box.schema.create_space('tester')
tester:create_index('primary', {})
`

const ENDLESS_LOOP = `local fiber = require('fiber')
local i = 0
while true do
  fiber.sleep(0.01)
  i = i + 1
  print('insert ' .. i)
  tester:insert{i, 'my_app tuple'}
end
`

describeOnBothEngines('the main job', (engine) => {
  test('start, status, enter, logrotate, stop, cat and play', async () => {
    const address = `127.0.0.1:${await freePort()}`
    const site = makeSite(undefined, {my_app: schema(address) + ENDLESS_LOOP, copy: schema('unix/:$DIR/copy.sock')})
    writeFileSync(site.config, CONFIG)
    // With nothing on PATH, the bundled engine is chosen unasked.
    const [env, engineFlag] = engine === 'bundled' ? [{PATH: '/nonexistent'}, []] : [{}, ['--engine', engine]]
    const ctl = (args, options) => site.ctl(args, {env, ...options})
    const logFile = site.path('var/log/my_app.log')
    const dataFiles = () => readdirSync(site.path('var/lib/my_app'))

    expect((await ctl(['status', 'my_app'])).exitCode).toBe(1)
    const started = await ctl(['start', 'my_app', 'copy', ...engineFlag])
    expect(started).toMatchObject({exitCode: 0, stdout: expect.stringContaining(`my_app: started (${engine} engine`)})
    expect((await ctl(['status', 'my_app'])).exitCode).toBe(0)
    expect(dataFiles().map((name) => name.slice(-4))).toEqual(['snap', 'xlog'])
    await waitFor(() => readFileSync(logFile, 'utf8').includes('insert 30\n'))

    const select = "box.space.tester:select({0}, {iterator = 'GE'})"
    expect((await ctl(['enter', 'my_app'], {input: select})).stdout).toMatch(
      /^---\n- - \[1, 'my_app tuple'\]\n {2}- \[2, /,
    )
    if (hasTmux) {
      const terminal = await openTerminal([process.execPath, ctlPath, 'enter', 'my_app', '--config', site.config])
      await terminal.shows(/my_app>/)
      await terminal.type(`${select}[3]`)
      await terminal.press('Enter')
      await terminal.shows(/- \[3, 'my_app tuple'\]/)
    }
    if (findProgram('tarantool')) {
      const client = `local box = require('net.box').connect('admin:secret@${address}') print(${select}[2])`
      expect(await runLua('tarantool', client)).toBe("[2, 'my_app tuple']")
    }

    renameSync(logFile, `${logFile}.1`)
    expect((await ctl(['logrotate', 'my_app'])).exitCode).toBe(0)
    await waitFor(() => readFileSync(logFile, 'utf8').includes('insert '))

    expect((await ctl(['stop', 'my_app'])).exitCode).toBe(0)
    expect((await ctl(['status', 'my_app'])).exitCode).toBe(1)

    const xlog = site.path('var/lib/my_app', dataFiles()[1])
    const rows = (await ctl(['cat', xlog, '--from', '22', '--to', '26'])).stdout.split('\n')
    const row = (lsn) =>
      new RegExp(`^Insert, lsn: ${lsn}, time: \\d+\\.\\d{6}, len: \\d+, space: 512 \\[\\d+, 'my_app tuple'\\]$`)
    expect(rows).toEqual([22, 23, 24, 25, 26].map((lsn) => expect.stringMatching(row(lsn))))

    expect(await ctl(['play', 'copy', xlog])).toMatchObject({exitCode: 0})
    const tuplesOf = async (name) => (await ctl(['eval', name, '-e', select])).stdout

    const again = await ctl(['start', 'my_app'])
    expect(again.exitCode).toBe(1)
    expect(again.stderr).toMatch(new RegExp(`${engine} engine: .*my_app\\.lua:3: User 'guest' already has`))
    expect(serversIn(site.dir)).toHaveLength(1)

    site.write('my_app', 'box.cfg{}')
    await ctl(['start', 'my_app'])
    expect(await tuplesOf('copy')).toContain("[29, 'my_app tuple']")
    expect(await tuplesOf('copy')).toBe(await tuplesOf('my_app'))
  })
})

import {existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync} from 'node:fs'
import {createServer} from 'node:net'
import {expect, onTestFinished, test} from 'vitest'
import {describeOnBothEngines} from '../../support/engines.js'
import {waitFor} from '../../support/process.js'
import {isAlive, makeSite, serversIn} from '../../support/site.js'

const WAIT_FOR_GO = "while not require('fio').path.exists('$DIR/go') do require('fiber').sleep(0.01) end"
const SPACE = "local s = box.schema.create_space('s') s:create_index('pk')"

describeOnBothEngines('start', (engine) => {
  test('returns for each way in which a script can become ready', async () => {
    const site = makeSite(
      engine,
      {
        ends: "box.cfg{} print('arg', arg[0], os.getenv('TARANTOOLCTL'), os.getenv('TARANTOOL_RESTARTED'), os.getenv('CTL_LAUNCH'))",
        loops: `local sleep = require('fiber').sleep box.cfg{} ${SPACE} for i = 1, 1e9 do sleep(0.01) s:insert{i} end`,
        blocks: "box.cfg{} require('fiber').channel():get()",
        polls: "box.cfg{} local channel = require('fiber').channel() while true do channel:get(0.05) end",
        late: "require('fiber').sleep(0.6) box.cfg{} print('configured')",
        in_fiber:
          "local fiber = require('fiber') fiber.create(function() fiber.sleep(0.2) box.cfg{} print('configured') end)",
        twice: `box.cfg{background = true, pid_file = 'other.pid', readahead = 20000}
        box.cfg{background = true, pid_file = 'other.pid', checkpoint_count = 5}
        print(box.cfg.pid_file, box.cfg.readahead, box.cfg.checkpoint_count, box.cfg.net_msg_max)`,
        'заказы a:b': "require('strict').on() box.cfg{} require('log').info('logged')",
        retries: 'assert(not pcall(box.cfg, {no_such = 1})) box.cfg{} print(box.cfg.wal_dir)',
        windows: '\ufeff#!/usr/bin/env tarantool\r\nbox.cfg{}\r\nprint(debug.getinfo(1).currentline)\r\n',
      },
      'readahead = 30000, net_msg_max = 800',
    )

    const {exitCode, stdout, stderr} = await site.ctl(['start', '--all', '--json'])
    expect(exitCode, stderr).toBe(0)
    for (const {name, ...outcome} of JSON.parse(stdout).instances) {
      expect(outcome).toEqual({result: 'started', engine, pid: site.pid(name)})
    }
    expect(serversIn(site.dir)).toHaveLength(10)
    expect(site.log('заказы a:b')).toContain('I> logged')
    expect(site.log('ends')).toContain(`arg\t${site.path('instances/ends.lua')}\ttrue\tnil\tnil\n`)
    expect(site.log('late')).toContain('configured\n')
    expect(site.log('in_fiber')).toContain('configured\n')
    expect(site.log('twice')).toContain(`${site.path('run/twice.pid')}\t20000\t5\t800\n`)
    expect(site.log('retries')).toContain(`\n${site.dataDir('retries')}\n`)
    expect(site.log('windows')).toContain('\n3\n')
  })

  test('a failure exits 1 with its cause, leaves no process, and does not stop the other instances', async () => {
    const taken = createServer()
    await new Promise((resolve) => taken.listen(0, '127.0.0.1', resolve))
    onTestFinished(() => void taken.close())
    const site = makeSite(engine, {
      good: 'box.cfg{}',
      syntax: 'box.cfg{}\nlocal x = = 1',
      raises: "box.cfg{}\nprint('last words')\nerror('boom')",
      after_pause: "box.cfg{} require('fiber').sleep(0.05) error('after a pause')",
      after_writes: `box.cfg{} ${SPACE} for i = 1, 3000 do s:insert{i} end\ns:insert{1}`,
      option: 'box.cfg{lisen = 1}',
      port: `box.cfg{listen = '127.0.0.1:${taken.address().port}'}`,
      folder: "box.cfg{wal_dir = '$DIR/missing/wal'}",
      never: "print('no database')",
      exits: 'box.cfg{} os.exit(0)',
      parent: "os.execute('sleep 600 & echo $! > $DIR/child') error('orphans')",
    })
    writeFileSync(site.path('instances/wide.lua'), '\ufeffbox.cfg{} \ud800', 'utf16le')

    const {exitCode, stdout, stderr} = await site.ctl(['start', '--all', '--json'])
    const causes = Object.fromEntries(JSON.parse(stdout).instances.map(({name, error}) => [name, error?.message]))
    const firstLine = (name) => causes[name].split('\n')[0]
    expect(exitCode).toBe(1)
    expect(causes.good).toBeUndefined()
    expect(firstLine('syntax')).toMatch(/syntax\.lua:2: unexpected symbol near '='/)
    expect(causes.raises).toMatch(/raises\.lua:3: boom\n[^]*last words/)
    expect(firstLine('after_pause')).toContain('after a pause')
    expect(firstLine('after_writes')).toMatch(/after_writes\.lua:2: Duplicate key/)
    expect(firstLine('option')).toMatch(/option\.lua:1: .*'lisen': unexpected option/)
    expect(firstLine('port')).toMatch(/address already in use/i)
    expect(firstLine('folder')).toMatch(/missing.*No such file or directory/i)
    expect(firstLine('never')).toContain('ended without calling box.cfg')
    expect(firstLine('exits')).toContain('exited with code 0 before it was ready')
    expect(firstLine('wide')).toContain('UTF-16')
    await waitFor(() => !isAlive(Number(readFileSync(site.path('child'), 'utf8'))))
    expect(stderr).toContain('error: raises: did not start')
    expect(serversIn(site.dir)).toEqual([site.pid('good')])
    expect(readdirSync(site.path('run'))).toEqual(['good.control', 'good.pid'])
  })

  test('--timeout stops only the waiting, and a second start waits for the first', async () => {
    const site = makeSite(engine, {slow: `print('waiting') ${WAIT_FOR_GO} box.cfg{}`})
    const impatient = await site.ctl(['start', 'slow', '--timeout', '0.1'])
    expect(impatient.exitCode).toBe(1)
    expect(impatient.stderr).toMatch(/stopped waiting after .* left running/)

    await waitFor(() => site.log('slow').includes('waiting'))
    expect(await site.ctl(['status', 'slow'])).toMatchObject({
      exitCode: 0,
      stdout: expect.stringMatching(/^slow: loading/),
    })
    const second = site.ctl(['start', 'slow'])
    const progress = await new Promise((resolve) => second.stderr.once('data', resolve))
    expect(String(progress)).toBe('slow: waiting, as its script has not called box.cfg\n')
    writeFileSync(site.path('go'), '')
    expect(await second).toMatchObject({
      exitCode: 0,
      stdout: `slow: already running (${engine} engine, pid ${site.pid('slow')})`,
    })
  })

  test('of several starts at once one server results, whatever status does meanwhile', async () => {
    const site = makeSite(engine, {app: "box.cfg{} print('booted')"})
    mkdirSync(site.path('run'))
    writeFileSync(site.path('run/app.pid'), String(process.pid))
    const commands = ['start', 'status', 'start', 'status', 'start']
    const results = await Promise.all(commands.map((command) => site.ctl([command, 'app'])))
    const starts = results.filter((_, position) => commands[position] === 'start')

    expect(starts.map(({exitCode, stderr}) => exitCode || stderr.includes('error'))).toEqual([false, false, false])
    expect(starts.filter(({stdout}) => stdout.includes('app: started'))).toHaveLength(1)
    expect(site.log('app').match(/booted/g)).toHaveLength(1)
    expect(serversIn(site.dir)).toEqual([site.pid('app')])
  })

  test('an error after the start ends the server, which is then dead', async () => {
    const site = makeSite(engine, {app: `box.cfg{} ${WAIT_FOR_GO} error('much later')`})
    await site.start('app')
    const pid = site.pid('app')
    writeFileSync(site.path('go'), '')
    await waitFor(() => !isAlive(pid))
    expect(site.log('app')).toContain('much later')
    expect(await site.ctl(['status', 'app'])).toMatchObject({exitCode: 2, stdout: expect.stringMatching(/^app: dead/)})
  })

  test('rounds of start then stop, with no pause, leave no process and no failure', async () => {
    const site = makeSite(engine, {app: "box.cfg{listen = 'unix/:$DIR/app.sock'}"})
    for (let round = 0; round < Number(process.env.CTL_TEST_START_ROUNDS ?? 2); round++) {
      expect((await site.ctl(['start', 'app'])).stdout).toContain('app: started')
      const pid = site.pid('app')
      expect(await site.ctl(['stop', 'app'])).toMatchObject({exitCode: 0, stdout: `app: stopped (pid ${pid})`})
      expect(isAlive(pid)).toBe(false)
      expect(existsSync(site.path('run/app.pid'))).toBe(false)
    }
  }, 600_000)
})

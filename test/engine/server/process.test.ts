import {execFileSync} from 'node:child_process'
import {chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {RequestType} from '../../../src/iproto/constants.js'
import {describeOnBothEngines, scriptCommand} from '../../support/engines.js'
import {run, waitFor} from '../../support/process.js'
import {evalOn, withClient} from '../../support/raw-data.js'
import {runLua, startServer} from '../../support/server.js'
import {tempDir} from '../../support/temp.js'
import {map} from '../net/wire.js'

const SETUP = `
  box.schema.user.grant('guest', 'super', nil, nil, {if_not_exists = true})
  s = box.schema.space.create('s', {if_not_exists = true})
  s:create_index('primary', {if_not_exists = true})
`
const read = (...path) => readFileSync(join(...path), 'utf8')

describeOnBothEngines('the server process', (engine) => {
  test('takes checkpoints on a signal, by log size and by the clock; reopens its log; cleans up as it stops', async () => {
    const {dir, uri, pid, stop} = await startServer(
      engine,
      `box.cfg{log = 'server.log', pid_file = 'server.pid', checkpoint_count = 10} ${SETUP}
      box.ctl.on_shutdown(function() s:insert{9, 'last words'} end)`,
    )
    const snapshotAfter = async (action) => {
      await action()
      const signature = await evalOn(uri, 'return box.info.signature')
      await waitFor(() => readdirSync(dir).some((name) => name.endsWith(`0${signature}.snap`)))
      await waitFor(async () => !(await evalOn(uri, 'return box.info.gc().checkpoint_is_in_progress')))
    }
    await snapshotAfter(() => process.kill(pid, 'SIGUSR1'))
    await snapshotAfter(() => evalOn(uri, `box.cfg{checkpoint_wal_threshold = 500} s:insert{1, ('x'):rep(600)}`))
    await snapshotAfter(() => evalOn(uri, 'box.cfg{checkpoint_interval = 0.05} s:insert{2}'))
    await evalOn(uri, 'box.cfg{checkpoint_interval = 0}')

    renameSync(join(dir, 'server.log'), join(dir, 'old.log'))
    process.kill(pid, 'SIGHUP')
    await waitFor(() => read(dir, 'server.log').includes('log file has been reopened'))
    expect(read(dir, 'old.log')).toContain('I> ready to accept requests')

    expect(read(dir, 'server.pid')).toBe(String(pid))
    await expect(runLua('bundled', `box.cfg{pid_file = 'server.pid'}`, dir)).rejects.toThrow(`running: PID ${pid}`)
    expect((await stop()).exitCode).toBe(0)
    expect(existsSync(join(dir, 'server.pid'))).toBe(false)
    expect(await runLua(engine, 'box.cfg{} print(box.space.s:get(9)[2])', dir)).toBe('last words')
  })
})

test('a start that cannot succeed says why, and leaves the running server alone', async () => {
  const {dir, uri} = await startServer('bundled', `box.cfg{} ${SETUP}`)
  const start = (options) => expect(runLua('bundled', `box.cfg{${options}}`)).rejects
  await start(`wal_dir = '${dir}'`).toThrow(`Failed to lock WAL directory ${dir} and hot_standby mode is off`)
  await start(`listen = '${uri}'`).toThrow(`cannot listen on ${uri}: address already in use`)
  await start(`memtx_dir = 'absent'`).toThrow(/absent: no such file or directory/)
  await start(`read_only = true`).toThrow('Trying to bootstrap a local read-only instance as master')
  expect(await evalOn(uri, 'return box.info.status')).toBe('running')
})

test('listen takes several addresses, and keeps the old ones when a new one fails', async () => {
  const {dir, uri} = await startServer('bundled', `box.cfg{} ${SETUP}`)
  const [a, b] = ['a', 'b'].map((name) => `unix/:${dir}/${name}.sock`)
  await withClient(uri, async (client) => {
    await client.eval(`box.cfg{listen = {'${a}', {uri = '${b}'}, default_params = {transport = 'plain'}}}`)
    expect(await evalOn(b, 'return box.info.listen')).toEqual([a, b])
    await expect(client.eval(`box.cfg{listen = '${a}, unix/:/absent/c.sock'}`)).rejects.toThrow('cannot listen on')
    await expect(client.eval(`box.cfg{listen = '/${'x'.repeat(200)}'}`)).rejects.toThrow('107 bytes at most')
    await expect(client.eval(`box.cfg{listen = '${a}?transport=ssl'}`)).rejects.toThrow('does not support the ssl')
    expect(await evalOn(b, 'return box.cfg.listen[2].uri')).toBe(b)
    await client.eval(`box.cfg{listen = {uri = '${a}', params = {}}}`)
    expect(readdirSync(dir).filter((name) => name.endsWith('.sock'))).toEqual(['a.sock'])
  })
})

test('a write that the system refuses fails for Lua and for clients, and the server goes on', async () => {
  const dir = tempDir()
  const socket = join(dir, 'iproto.sock')
  writeFileSync(join(dir, 'script.lua'), `box.cfg{listen = '${socket}'} ${SETUP} io.open('ready', 'w'):close()`)
  const [program, args] = scriptCommand('bundled', 'script.lua')
  const server = run('sh', ['-c', 'ulimit -f 400; exec "$@"', 'sh', program, ...args], {cwd: dir})
  try {
    await waitFor(() => existsSync(join(dir, 'ready')))
    await expect(evalOn(socket, `s:insert{1, ('x'):rep(900000)}`)).rejects.toThrow('Failed to write to disk')
    await withClient(socket, async (client) => {
      const insert = (...tuple) => client.request(RequestType.insert, map({spaceId: 512, tuple}))
      await expect(insert(1, 'x'.repeat(900000))).rejects.toMatchObject({code: 40})
      await insert(1, 'small')
    })
  } finally {
    server.kill('SIGKILL')
    await server
  }
  expect(await runLua('bundled', 'box.cfg{} print(box.space.s:get(1)[2])', dir)).toBe('small')
})

test('other fibers see a recovery as loading, and too little memory stops it', async () => {
  const dir = tempDir()
  const fill = `box.begin() for key = 1, 100000 do s:insert{key, 'text'} end box.commit()`
  await runLua('bundled', `box.cfg{} ${SETUP} ${fill}`, dir)
  const watch = `require('fiber').new(function() print(box.info.status, box.info.ro) end)`
  const printed = await runLua('bundled', `${watch} box.cfg{log = 'server.log'} print(box.space.s:len())`, dir)
  expect(printed).toBe('loading\ttrue\n100000')
  expect(read(dir, 'server.log')).toContain('0.1M rows processed')
  const tooSmall = runLua('bundled', 'box.cfg{memtx_memory = 1000000, force_recovery = true}', dir)
  await expect(tooSmall).rejects.toThrow('raise memtx_memory')
})

test('work_dir, username and background shape the process', async () => {
  const dir = tempDir()
  const isRoot = process.getuid() === 0
  const username = isRoot ? 'nobody' : execFileSync('id', ['-un'], {encoding: 'utf8'}).trim()
  mkdirSync(join(dir, 'work'))
  chmodSync(dir, 0o755)
  chmodSync(join(dir, 'work'), 0o777)
  const options = `work_dir = 'work', username = '${username}', background = true, log = 'a.log', pid_file = 'a.pid'`
  const rotate = `os.rename('a.log', 'old.log') require('log').rotate()`
  await runLua('bundled', `box.cfg{${options}} ${rotate} os.execute('id')`, dir)
  const identity = execFileSync('id', isRoot ? [username] : [], {encoding: 'utf8'})
  expect(read(dir, 'work/a.log')).toContain(identity)
  expect(identity).toContain(`uid=${statSync(join(dir, 'work/00000000000000000000.snap')).uid}(`)
})

import {closeSync, existsSync, readFileSync, readSync, symlinkSync} from 'node:fs'
import {expect, onTestFinished, test} from 'vitest'
import {libcFunction} from '../../../src/system/libc.js'
import {describeOnBothEngines} from '../../support/engines.js'
import {ctlPath, run, waitFor} from '../../support/process.js'
import {isAlive, makeSite} from '../../support/site.js'

const [AF_UNIX, SOCK_DGRAM, SOCK_NONBLOCK] = [1, 2, 0o4000]

/** Stands in for systemd: returns a function that gives all the notifications so far. */
function listenForNotifications(path) {
  const fd = libcFunction('int socket(int, int, int)')(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK, 0)
  const address = Buffer.concat([Buffer.from(Uint16Array.of(AF_UNIX).buffer), Buffer.from(path)])
  expect(libcFunction('int bind(int, void *, uint32_t)')(fd, address, address.length)).toBe(0)
  onTestFinished(() => closeSync(fd))
  let received = ''
  return () => {
    const bytes = Buffer.alloc(4096)
    try {
      for (;;) received += bytes.toString('utf8', 0, readSync(fd, bytes))
    } catch {
      return received
    }
  }
}

describeOnBothEngines('start --foreground', (engine) => {
  test('shows the log, reports readiness after the script, and passes SIGTERM on', async () => {
    const site = makeSite(engine, {
      app: "box.cfg{} box.ctl.on_shutdown(function() print('farewell') end) print('set up')",
    })
    const notifications = listenForNotifications(site.path('notify'))
    const foreground = site.ctl(['start', '--foreground', 'app'], {env: {NOTIFY_SOCKET: site.path('notify')}})
    await waitFor(() => notifications().includes('READY=1'))
    expect(site.log('app')).toContain('set up')
    expect(await site.ctl(['start', '--foreground', 'app'])).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('already running'),
    })

    const pid = site.pid('app')
    foreground.kill('SIGTERM')
    const {exitCode, stdout} = await foreground
    expect(exitCode).toBe(0)
    expect(stdout).toBe(`${site.log('app')}app: stopped`)
    expect(stdout).toContain('farewell')
    expect(notifications().match(/READY=1|STOPPING=1/g)).toEqual(['READY=1', 'STOPPING=1'])
    expect([isAlive(pid), existsSync(site.path('run/app.pid'))]).toEqual([false, false])
  })

  test('reports readiness for a service with no database, and shows a log that asks for stdout', async () => {
    const site = makeSite(engine, {
      plain: "local fiber = require('fiber') fiber.create(function() fiber.sleep(600) end)",
      loud: "box.cfg{log = '/dev/stdout'} require('log').info('socket %s', os.getenv('NOTIFY_SOCKET'))",
    })
    const runUntilReady = async (name) => {
      const notifications = listenForNotifications(site.path(name))
      const foreground = site.ctl(['start', '--foreground', '-q', name], {env: {NOTIFY_SOCKET: site.path(name)}})
      await waitFor(() => notifications().includes('READY=1'))
      foreground.kill('SIGTERM')
      return foreground
    }
    const [plain, loud] = await Promise.all(['plain', 'loud'].map(runUntilReady))
    expect(plain).toMatchObject({exitCode: 0, stderr: expect.stringContaining('box.cfg has not been called')})
    expect(loud.stdout.match(/socket .*/g)).toEqual([`socket ${site.path('loud')}`])
  })

  test('exits 1 if the server does not start, or dies', async () => {
    const site = makeSite(engine, {bad: "box.cfg{} error('boom')", app: 'box.cfg{}'})
    const notifications = listenForNotifications(site.path('notify'))
    const start = (name) =>
      site.ctl(['start', '--foreground', '--quiet', name], {env: {NOTIFY_SOCKET: site.path('notify')}})
    expect(await start('bad')).toMatchObject({exitCode: 1, stdout: '', stderr: expect.stringContaining('boom')})
    expect(notifications()).not.toContain('READY')

    const foreground = start('app')
    await waitFor(() => notifications().includes('READY=1'))
    process.kill(site.pid('app'), 'SIGKILL')
    expect(await foreground).toMatchObject({exitCode: 1, stderr: expect.stringContaining('killed by SIGKILL')})
  })
})

test('called as tarantoolctl by a Type=notify unit, start stays until stop', async () => {
  const site = makeSite('bundled', {app: 'box.cfg{}'})
  symlinkSync(ctlPath, site.path('tarantoolctl'))
  const notifications = listenForNotifications(site.path('notify'))
  const call = (command) =>
    run(site.path('tarantoolctl'), [command, 'app'], {cwd: site.dir, env: {NOTIFY_SOCKET: site.path('notify')}})
  const main = call('start')
  await waitFor(() => notifications().includes('READY=1'))
  expect(readFileSync(`/proc/${site.pid('app')}/status`, 'utf8')).toContain(`PPid:\t${main.pid}\n`)
  expect([(await call('stop')).exitCode, (await main).exitCode]).toEqual([0, 0])
})

import {spawn} from 'node:child_process'
import {closeSync, existsSync, mkdirSync, openSync, rmSync, symlinkSync, writeFileSync} from 'node:fs'
import {describe, expect, onTestFinished, test} from 'vitest'
import {tryLock} from '../../../src/system/flock.js'
import {describeOnBothEngines} from '../../support/engines.js'
import {isAlive, makeSite, serversIn} from '../../support/site.js'

describeOnBothEngines('stop and restart', (engine) => {
  test('stop waits for the shutdown, exits 1 for a server that stays, and kills only with --force', async () => {
    const site = makeSite(engine, {
      slow: "box.cfg{} box.ctl.on_shutdown(function() require('fiber').sleep(0.3) print('farewell') end)",
      stuck: 'box.cfg{}',
      idle: 'box.cfg{}',
    })
    await site.start('slow', 'stuck')
    const stuck = site.pid('stuck')
    expect((await site.ctl(['stop', 'slow'])).exitCode).toBe(0)
    expect(site.log('slow')).toContain('farewell')

    process.kill(stuck, 'SIGSTOP')
    const gentle = await site.ctl(['stop', 'stuck', 'idle', '--timeout', '0.2'])
    expect(gentle).toMatchObject({exitCode: 1, stdout: 'idle: already stopped'})
    expect(gentle.stderr).toContain(`stuck: is still running (pid ${stuck})`)
    expect(isAlive(stuck)).toBe(true)

    const forced = await site.ctl(['stop', 'stuck', '--timeout', '0', '--force'])
    expect(forced).toMatchObject({exitCode: 0, stdout: `stuck: killed (pid ${stuck})`})
    expect(isAlive(stuck)).toBe(false)
    expect((await site.ctl(['status', 'stuck'])).stdout).toBe('stuck: stopped')
  })

  test('a server is still found after its pid file or its script is removed', async () => {
    const site = makeSite(engine, {a: 'box.cfg{}', b: 'box.cfg{}'})
    await site.start('--all')
    const pids = [site.pid('a'), site.pid('b')]
    rmSync(site.path('run/a.pid'))
    rmSync(site.path('instances/b.lua'))
    expect((await site.ctl(['start', 'a'])).stdout).toContain('already running')
    expect((await site.ctl(['stop', 'a', 'b'])).exitCode).toBe(0)
    expect(pids.filter(isAlive)).toEqual([])
  })

  test("a script's child process does not keep the instance alive", async () => {
    const site = makeSite(engine, {app: "box.cfg{} os.execute('(while [ -d $DIR ]; do sleep 0.1; done) &')"})
    await site.start('app')
    expect(serversIn(site.dir)).toEqual([site.pid('app')])
    expect((await site.ctl(['restart', 'app'])).stdout).toContain('app: restarted')
  })

  test('restart checks the script before it stops anything', async () => {
    const site = makeSite(engine, {app: 'box.cfg{}'})
    await site.start('app')
    const pid = site.pid('app')

    site.write('app', 'box.cfg{}\nend')
    const refused = await site.ctl(['restart', 'app'])
    expect(refused.exitCode).toBe(1)
    expect(refused.stderr).toMatch(/nothing was stopped[^]*app\.lua:2:/)
    expect(isAlive(pid)).toBe(true)

    site.write('app', "box.cfg{} print('restarted', os.getenv('TARANTOOL_RESTARTED'))")
    expect((await site.ctl(['restart', 'app'])).stdout).toBe(
      `app: restarted (${engine} engine, pid ${site.pid('app')})`,
    )
    expect(isAlive(pid)).toBe(false)
    expect(site.log('app')).toContain('restarted\ttrue')
  })
})

describe('stop never signals another process', () => {
  function siteWithBystander() {
    const site = makeSite('bundled', {app: 'box.cfg{}'})
    const bystander = spawn('sleep', ['600'], {stdio: 'ignore'})
    onTestFinished(() => void bystander.kill())
    mkdirSync(site.path('run'))
    return {site, pid: bystander.pid, pidFile: site.path('run/app.pid')}
  }

  function writeLocked(path, pid) {
    writeFileSync(path, String(pid))
    const fd = openSync(path, 'r')
    onTestFinished(() => closeSync(fd))
    expect(tryLock(fd)).toBe(true)
  }

  test('one that has inherited the number in a stale pid file', async () => {
    const {site, pid, pidFile} = siteWithBystander()
    writeFileSync(pidFile, String(pid))
    expect(await site.ctl(['stop', 'app', '--force'])).toMatchObject({
      exitCode: 0,
      stdout: expect.stringContaining('already stopped'),
    })
    expect([isAlive(pid), existsSync(pidFile)]).toEqual([true, false])
  })

  test('one that a locked pid file names, but that does not hold the lock', async () => {
    const {site, pid, pidFile} = siteWithBystander()
    writeLocked(pidFile, pid)
    expect(await site.ctl(['stop', 'app'])).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('nothing was signalled'),
    })
    expect(isAlive(pid)).toBe(true)
  })

  test('another instance, to whose pid file a link leads', async () => {
    const {site, pidFile} = siteWithBystander()
    site.write('other', 'box.cfg{}')
    await site.start('other')
    symlinkSync('other.pid', pidFile)
    expect(await site.ctl(['stop', 'app'])).toMatchObject({exitCode: 1, stderr: expect.stringContaining('is a link')})
    expect(isAlive(site.pid('other'))).toBe(true)
  })
})

import {execFileSync, spawn} from 'node:child_process'
import {existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs'
import {expect, onTestFinished, test} from 'vitest'
import {holdLock, isHeld} from '../../support/locks.js'
import {anyEngine} from '../../support/points.js'
import {waitFor} from '../../support/process.js'
import {isAlive, makeSite} from '../../support/site.js'
import {ctlCommand, describeWithStrace, runWithPauses} from '../../support/strace.js'

function siteWithRunFolder() {
  const site = makeSite(anyEngine, {app: 'box.cfg{}'})
  mkdirSync(site.path('run'))
  return {site, pidFile: site.path('run/app.pid')}
}

describeWithStrace('a pid file that is removed between its opening and its locking', () => {
  const runWhile = ({site, pidFile}, command, meanwhile) =>
    runWithPauses({calls: 'openat', path: pidFile}, ctlCommand(command, 'app'), meanwhile, {cwd: site.dir})

  test('is made anew by start, whose server can then be found', async () => {
    const place = siteWithRunFolder()
    let claims = 0
    const removeOnce = (call) => call.includes('O_CREAT') && ++claims === 1 && rmSync(place.pidFile)
    expect(await runWhile(place, 'start', removeOnce)).toMatchObject({exitCode: 0})
    expect([claims, isHeld(place.pidFile), isAlive(place.site.pid('app'))]).toEqual([2, true, true])
  })

  test('is that of a server that has stopped, not of one that has died', async () => {
    const place = siteWithRunFolder()
    writeFileSync(place.pidFile, '12345')
    const status = await runWhile(place, 'status', () => rmSync(place.pidFile, {force: true}))
    expect(status).toMatchObject({exitCode: 1, stdout: 'app: stopped'})
  })
})

test.each([
  ['a second name of another file', (pidFile, other) => linkSync(other, pidFile)],
  ['a pipe', (pidFile) => execFileSync('mkfifo', [pidFile])],
])('a pid file that is %s is refused', async (_, make) => {
  const {site, pidFile} = siteWithRunFolder()
  writeFileSync(site.path('precious'), 'intact')
  make(pidFile, site.path('precious'))
  expect(await site.ctl(['start', 'app'])).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('cannot be trusted'),
  })
  expect(readFileSync(site.path('precious'), 'utf8')).toBe('intact')
})

test.each([
  ['has it open without the lock', 'exec sleep 600 3<"$0"'],
  ['holds the lock on another file', 'exec 3>"$0.other"; flock 3; exec sleep 600'],
])('stop does not signal a process that the pid file names, and that %s', async (_, script) => {
  const {site, pidFile} = siteWithRunFolder()
  writeFileSync(pidFile, '')
  const bystander = spawn('sh', ['-c', script, pidFile], {stdio: 'ignore'})
  onTestFinished(() => void bystander.kill())
  await waitFor(() => readFileSync(`/proc/${bystander.pid}/comm`, 'utf8') === 'sleep\n')
  writeFileSync(pidFile, String(bystander.pid))
  holdLock(pidFile)
  expect((await site.ctl(['stop', 'app'])).stderr).toContain('nothing was signalled')
  expect([isAlive(bystander.pid), existsSync(pidFile)]).toEqual([true, true])
})

test('stop does not signal a server that answers on the control socket, but never had the pid file', async () => {
  const {site} = siteWithRunFolder()
  site.write('other', "box.cfg{} require('console').listen('unix/:$DIR/run/app.control')")
  await site.start('other')
  await site.ctl(['stop', 'app'])
  expect(isAlive(site.pid('other'))).toBe(true)
})

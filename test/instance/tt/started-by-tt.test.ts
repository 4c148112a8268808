import {spawn} from 'node:child_process'
import {existsSync, readFileSync, renameSync} from 'node:fs'
import {fileURLToPath} from 'node:url'
import {expect, test} from 'vitest'
import {describeOnBothEngines, scriptCommand} from '../../support/engines.js'
import {cleanEnv, waitFor} from '../../support/process.js'
import {isAlive} from '../../support/site.js'
import {makeTtSite, processesIn} from '../../support/tt-site.js'

const PID_FILE = 'apps/shop/var/run/shop/tt.pid'
const LOG = 'apps/shop/var/log/shop/tt.log'
const AS_UNDER_TT = `io.stdout:setvbuf('line')
require('console').listen('unix/:./var/run/shop/tarantool.control')
local options = {wal_dir = 'var/lib/shop', memtx_dir = 'var/lib/shop', vinyl_dir = 'var/lib/shop', feedback_enabled = false}
if not pcall(box.cfg, options) then options.feedback_enabled = nil box.cfg(options) end`

function makeShop() {
  const folders = {'apps/shop/var/lib/shop/.keep': '', [LOG]: '', [PID_FILE]: ''}
  return makeTtSite({'apps/shop/init.lua': AS_UNDER_TT, ...folders})
}

async function startAsTt(engine, restartMs = 10) {
  const site = makeShop()
  const script = fileURLToPath(new URL('watchdog.cjs', import.meta.url))
  const args = [
    script,
    site.path(PID_FILE),
    site.path(LOG),
    String(restartMs),
    ...scriptCommand(engine, 'init.lua').flat(),
  ]
  const watchdog = spawn(process.execPath, args, {cwd: site.path('apps/shop'), env: cleanEnv, stdio: 'ignore'}).pid
  const status = await waitFor(async () => (await site.statuses('shop')).find(({state}) => state === 'running'))
  return {site, watchdog, status}
}

describeOnBothEngines('an instance that tt started', (engine) => {
  test('is shown, backed up, rotated and stopped, and never started twice or restored over', async () => {
    const {site, watchdog, status} = await startAsTt(engine)
    expect(status.watchdogPid).toBe(watchdog)
    expect(await site.must('start', 'shop')).toContain('already running')
    await site.must('backup', 'shop', '--out', 'shop.tgz')
    expect((await site.ctl(['restore', 'shop.tgz', 'shop', '--force'])).stderr).toContain('shop is running')
    expect(readFileSync(site.path(PID_FILE), 'utf8')).toBe(String(watchdog))

    renameSync(site.path(LOG), site.path(`${LOG}.1`))
    await site.must('logrotate', 'shop')
    await site.must('eval', 'shop', '-e', 'require("log").info("after the rotation")')
    await waitFor(() => readFileSync(site.path(LOG), 'utf8').includes('after the rotation'))

    expect(await site.must('stop', 'shop')).toBe(`shop: stopped (pid ${status.pid})`)
    expect(processesIn(site.dir)).toEqual([])
  })
})

test('stop ends a watchdog that waits to restart its server, and ignores signals meanwhile', async () => {
  const {site, status} = await startAsTt('bundled', 100_000)
  process.kill(status.pid, 'SIGKILL')
  await waitFor(() => readFileSync(site.path(LOG), 'utf8').includes('waiting to restart'))
  expect(await site.statuses('shop')).toMatchObject([{state: 'not answering'}])
  await site.must('stop', 'shop', '--timeout', '10')
  expect(processesIn(site.dir)).toEqual([])
  expect(existsSync(site.path(PID_FILE))).toBe(false)
})

test('stop --force kills a stuck server and its watchdog', async () => {
  const {site, status} = await startAsTt('bundled')
  process.kill(status.pid, 'SIGSTOP')
  expect(await site.must('stop', 'shop', '--force', '--timeout', '0')).toContain('killed')
  expect(processesIn(site.dir)).toEqual([])
})

test('stop finds a server that has outlived its watchdog, and spares the process that the pid file names', async () => {
  const {site, watchdog, status} = await startAsTt('bundled')
  process.kill(watchdog, 'SIGKILL')
  const bystander = spawn('tail', ['-f', site.path(LOG)], {cwd: site.dir, stdio: 'ignore'}).pid
  site.write(PID_FILE, String(bystander))
  await site.must('stop', 'shop')
  expect(isAlive(status.pid)).toBe(false)

  site.write(PID_FILE, String(bystander))
  expect(await site.statuses('shop')).toMatchObject([{state: 'dead'}])
  expect(await site.must('stop', 'shop')).toContain('stale')
  expect(isAlive(bystander)).toBe(true)
})

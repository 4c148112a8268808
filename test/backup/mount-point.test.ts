import {spawnSync} from 'node:child_process'
import {cpSync, mkdirSync, readdirSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {loadConfig} from '../../src/config/config.js'
import {resolveInstance} from '../../src/config/instance.js'
import {finishInnerSwap, innerSwapSteps, stagedIn} from '../../src/instance/data/inner-swap.js'
import {anyEngine} from '../support/points.js'
import {run} from '../support/process.js'
import {runLua} from '../support/server.js'
import {contentsOf, stoppedShop} from '../support/stopped-shop.js'
import {ctlCommand} from '../support/strace.js'
import {tempDir} from '../support/temp.js'

const COUNT = 'box.cfg{} print(box.space.items:len())'

// Many containers allow no mount at all, even in a namespace of one's own.
if (spawnSync('unshare', ['--map-root-user', '--mount', 'true']).status === 0) {
  test('restore fills a data folder that is a mount point, and keeps the old data inside it', async () => {
    const site = await stoppedShop()
    await site.ctl(['backup', 'shop', '--out', 'shop.tar.gz'])
    const volume = tempDir()
    mkdirSync(join(volume, 'lost+found'))
    const mounting = ['--map-root-user', '--mount', 'sh', '-c', 'mount --bind "$0" data/shop && exec "$@"', volume]
    const restore = (...flags) =>
      run('unshare', [...mounting, ...ctlCommand('restore', 'shop.tar.gz', 'shop', ...flags)], {cwd: site.dir})
    expect(await restore()).toMatchObject({exitCode: 0})
    const before = contentsOf(volume)
    expect(await restore('--to', '3')).toMatchObject({exitCode: 1, stderr: expect.stringContaining('--force')})
    expect(await restore('--to', '3', '--force')).toMatchObject({exitCode: 0})
    const [snapshot, aside, ...rest] = readdirSync(volume).sort()
    expect([snapshot, ...rest]).toEqual(['00000000000000000003.snap', 'lost+found'])
    expect(contentsOf(join(volume, aside))).toEqual(before)
    expect(await runLua(anyEngine, COUNT, volume)).toBe('1')
  })
}

test('a restore inside a folder that stops at any step lets no server start, and is finished by ctl', async () => {
  const site = await stoppedShop()
  await site.ctl(['restore', 'data/shop', 'spare', '--to', '3'])
  const instance = resolveInstance(await loadConfig(site.config), 'shop')
  const [before, after] = [contentsOf(site.dataDir('shop')), contentsOf(site.dataDir('spare'))]
  const interrupt = (dir, count) => {
    cpSync(site.dataDir('spare'), stagedIn(dir, 'now'), {recursive: true})
    const paths = {memtxDir: dir, walDir: dir, vinylDir: dir}
    const steps = innerSwapSteps(instance, paths, 'now')
    return {paths, isDone: Array.from({length: count}, () => steps.next().done).at(-1)}
  }
  const aside = Object.entries(before).map(([name, bytes]) => [`before-restore-now/${name}`, bytes])
  for (let count = 1, isDone = false; !isDone; count++) {
    const dir = tempDir()
    cpSync(site.dataDir('shop'), dir, {recursive: true})
    const stopped = interrupt(dir, count)
    isDone = stopped.isDone
    if (!isDone)
      await expect(runLua(anyEngine, `box.cfg{memtx_dir = '${dir}', wal_dir = '${dir}'}`)).rejects.toThrow(
        /can't initialize storage|9007199254740991.snap/,
      )
    finishInnerSwap(instance, stopped.paths)
    expect(contentsOf(dir)).toEqual({...after, ...Object.fromEntries(aside)})
  }
  interrupt(site.dataDir('shop'), 3)
  await site.start('shop')
  expect((await site.ctl(['eval', 'shop', '-e', 'return box.space.items:len()'])).stdout).toContain('- 1')
})

import {readFileSync, renameSync, rmSync, writeFileSync} from 'node:fs'
import {expect, test} from 'vitest'
import {describeOnBothEngines} from '../../support/engines.js'
import {isAlive, makeSite} from '../../support/site.js'

const SCHEMA = `box.once('v1', function() box.schema.create_space('s'):create_index('p') box.space.s:insert{1} end)`
const refusal = (path) => ({exitCode: 1, stderr: expect.stringContaining(`its data is in ${path},`)})

test('a config that moves the logs is refused at restart and after a stop, until the files follow', async () => {
  const site = makeSite('bundled', {app: `box.cfg{} ${SCHEMA}`})
  const setWalDir = (dir) =>
    writeFileSync(site.config, readFileSync(site.config, 'utf8').replace(/wal_dir = '\w+'/, `wal_dir = '${dir}'`))
  setWalDir('old')
  await site.start('app')
  const pid = site.pid('app')
  setWalDir('new')
  expect(await site.ctl(['restart', 'app'])).toMatchObject(refusal(site.path('old/app')))
  expect(isAlive(pid)).toBe(true)

  // As for a server that something else started.
  rmSync(site.path('instances/.app.ctl-data.json'))
  await site.ctl(['stop', 'app'])
  expect(await site.ctl(['start', 'app'])).toMatchObject(refusal(site.path('old/app')))
  renameSync(site.path('old'), site.path('new'))
  await site.start('app')

  writeFileSync(site.config, readFileSync(site.config, 'utf8').replace("'run'", "'elsewhere'"))
  expect(await site.ctl(['stop', 'app'])).toMatchObject({exitCode: 1, stderr: expect.stringContaining('former pid')})
})

describeOnBothEngines('a script', (engine) => {
  test('that computes another folder is refused, and creates nothing', async () => {
    const site = makeSite(engine, {
      app: `local dir = os.getenv('PLACE') box.cfg{wal_dir = dir, memtx_dir = dir} ${SCHEMA}`,
    })
    const start = (PLACE) => site.ctl(['start', 'app'], {env: {PLACE}})
    expect((await start('first')).exitCode).toBe(0)
    await site.ctl(['stop', 'app', '--force', '--timeout', '0'])
    expect(await start('second')).toMatchObject(refusal(site.path('first')))
    expect(() => readFileSync(site.path('second'))).toThrow('ENOENT')
  })

  test('that was removed leaves its server in --all, but not in that of a config with the same pid folder', async () => {
    const site = makeSite(engine, {app: 'box.cfg{}'})
    await site.start('app')
    const pid = site.pid('app')
    writeFileSync(site.path('other'), readFileSync(site.config, 'utf8').replace("'instances'", "'log'"))
    expect(await site.ctl(['stop', '--all', '--config', 'other'])).toMatchObject({exitCode: 0, stdout: ''})
    rmSync(site.path('instances/app.lua'))
    expect((await site.ctl(['stop', '--all'])).stdout).toContain('app: stopped')
    expect(isAlive(pid)).toBe(false)
  })
})

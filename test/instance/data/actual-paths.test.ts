import {mkdirSync, readFileSync, writeFileSync} from 'node:fs'
import {expect, test} from 'vitest'
import {loadConfig} from '../../../src/config/config.js'
import {resolveInstance} from '../../../src/config/instance.js'
import {callInstance} from '../../../src/instance/control.js'
import {findActualPaths} from '../../../src/instance/data/actual-paths.js'
import {reloadConfiguration} from '../../../src/instance/reload/defaults.js'
import {describeOnBothEngines} from '../../support/engines.js'
import {makeSite} from '../../support/site.js'

const appOf = async (site) => resolveInstance(await loadConfig(site.config), 'app')

test('paths written out in a script are known before it has ever run', async () => {
  const site = makeSite('bundled', {
    app: "local base = 'own' box.cfg{work_dir = 'work', snap_dir = base .. '/snap', log = '| cat'}",
  })
  const app = await appOf(site)
  expect(await findActualPaths(app)).toEqual({...app.configured, memtxDir: site.path('work/own/snap'), isGuess: false})

  site.write('app', "local base = 'own' base = 'other' box.cfg{wal_dir = base}")
  expect(await findActualPaths(app)).toEqual({...app.configured, isGuess: true})
})

describeOnBothEngines('a script with its own settings', (engine) => {
  test('has its computed paths found while it runs, and after it has stopped', async () => {
    const site = makeSite(engine, {
      app: "local options = {work_dir = '$DIR/work'} options.wal_dir = ('W'):lower() box.cfg(options)",
    })
    mkdirSync(site.path('work/w'), {recursive: true})
    const app = await appOf(site)
    const expected = {...app.configured, walDir: site.path('work/w'), isGuess: false}
    await site.start('app')
    expect(await findActualPaths(app)).toEqual(expected)
    await site.ctl(['stop', 'app'])
    expect(await findActualPaths(app)).toEqual(expected)
  })

  test('keeps them when the config is reloaded', async () => {
    const site = makeSite(engine, {app: 'box.cfg{checkpoint_count = 7}'}, 'checkpoint_count = 3, readahead = 20000')
    const edit = (from, to) => writeFileSync(site.config, readFileSync(site.config, 'utf8').replace(from, to))
    await site.start('app')
    const app = await appOf(site)
    edit('3, readahead = 20000', '4, readahead = 30000')
    expect(await reloadConfiguration(app)).toEqual(['readahead'])
    const text = `'"]]\n\\ж`
    const lua = 'return {box.cfg.checkpoint_count, box.cfg.readahead, (...).text}'
    expect(await callInstance(app, lua, {argument: {text}})).toEqual([7, 30_000, text])

    edit("wal_dir = 'data'", "wal_dir = 'elsewhere'")
    await expect(reloadConfiguration(app)).rejects.toThrow("Can't set option 'wal_dir' dynamically")
  })
})

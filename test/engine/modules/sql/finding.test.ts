import {mkdirSync, writeFileSync} from 'node:fs'
import {dirname, join} from 'node:path'
import {expect, test} from 'vitest'
import {runLua} from '../../../support/server.js'
import {tempDir} from '../../../support/temp.js'

const C_BUILD = {
  '.rocks/share/tarantool/pg/init.lua': "return {driver = require('pg.driver')}",
  '.rocks/lib/tarantool/pg/driver.so': '',
}

test.each([
  ['the bundled module', {}, 'bundled'],
  ['the bundled module past a C build of the public one', C_BUILD, 'bundled'],
  ["the application's own module", {...C_BUILD, 'pg.lua': "return {name = 'own'}"}, 'own'],
  ["the application's own folder", {...C_BUILD, 'pg/init.lua': "return {name = 'own'}"}, 'own'],
  [
    'a module whose driver is in Lua',
    {'pg/init.lua': "return require('pg.driver')", 'pg/driver.lua': "return {name = 'own'}"},
    'own',
  ],
])("require('pg') finds %s", async (_, files, expected) => {
  const dir = tempDir()
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), {recursive: true})
    writeFileSync(join(dir, name), text)
  }
  const script = "local pg = require('pg') print(pg.pool_create and 'bundled' or pg.name)"
  expect(await runLua('bundled', script, dir)).toBe(expected)
})

test('box.net.sql is there before and after box.cfg, and is never listed', async () => {
  const script = `
    local function look()
      local connect = box.net.sql.connect
      for name in pairs(box) do assert(name ~= 'net') end
      print(type(connect))
    end
    look() box.cfg({log_level = 1}) look()`
  expect(await runLua('bundled', script)).toBe('function\nfunction')
})

import {cpSync, existsSync, readFileSync} from 'node:fs'
import {join} from 'node:path'
import {describe, expect, test} from 'vitest'
import {corpusDir, describeIf} from '../../support/engines.js'
import {runLua} from '../../support/server.js'
import {tempDir} from '../../support/temp.js'

const DEBIAN_EXAMPLE = '/etc/tarantool/instances.available/example.lua'

const withSpace = (lua) => `
  box.cfg{log_level = 1}
  local fiber = require('fiber')
  local s = box.schema.space.create('s', {if_not_exists = true})
  s:create_index('pk', {if_not_exists = true})
  ${lua}`

const linesOf = async (lua, dir?) => (await runLua('bundled', withSpace(lua), dir)).split('\n')

describe('box on the bundled engine', () => {
  test('refuses what only Tarantool has, says so, and leaves nothing behind', async () => {
    const lines = await linesOf(`
      for _, attempt in ipairs{
        function() box.execute('SELECT 1') end,
        function() box.prepare('SELECT 1') end,
        function() box.schema.space.create('v', {engine = 'vinyl'}) end,
        function() box.schema.space.create('v', {is_sync = true}) end,
        function() s:create_check_constraint('c', 'a > 1') end,
        function() box.schema.func.create('native', {language = 'C'}) box.func.native:call() end,
      } do print(select(2, pcall(attempt))) end
      print(box.space.v)`)
    expect(lines.pop()).toBe('nil')
    expect(lines).toHaveLength(6)
    for (const line of lines) expect(line).toMatch(/^The bundled engine does not support .* --engine tarantool$/)
  })

  test('a fiber that only ever writes lets sleepers and woken fibers run', async () => {
    const lines = await linesOf(`
      local is_awake = false
      fiber.create(function() fiber.sleep(0.01) is_awake = true end)
      while not is_awake do s:replace{1} end
      for round = 1, 200 do
        for _ = 1, round % 5 do s:replace{1} end
        local has_run = false
        fiber.new(function() has_run = true end)
        s:replace{1}
        assert(has_run)
      end
      print('fair')`)
    expect(lines).toEqual(['fair'])
  })

  test('tuples that Lua holds or drops pin nothing in storage, and are collected', async () => {
    const lines = await linesOf(`
      local before = box.slab.info().items_used
      local held = {}
      for id = 1, 200 do held[id] = s:replace{id, ('x'):rep(10000) .. id} end
      for id = 1, 200 do s:delete(id) end
      print(box.slab.info().items_used == before, held[7][2]:sub(-2))
      collectgarbage()
      local kilobytes = collectgarbage('count')
      held = nil
      collectgarbage()
      print(kilobytes - collectgarbage('count') > 1900)`)
    expect(lines).toEqual(['true\tx7', 'true'])
  })

  test('a change that fails or is rolled back leaves the schema as it was', async () => {
    const lines = await linesOf(`
      s.index.pk:alter{sequence = true}
      s:create_index('other', {parts = {2, 'unsigned'}})
      s:insert{box.NULL, 1}
      print(pcall(s.index.pk.drop, s.index.pk) or pcall(box.sequence.s_seq.drop, box.sequence.s_seq))
      print(s:insert{box.NULL, 2})
      box.schema.user.create('u') box.schema.user.create('v') box.schema.role.create('r')
      box.schema.user.grant('u', 'alter', 'user', 'v') box.schema.user.grant('u', 'r')
      box.schema.user.drop('v') box.schema.role.drop('r')
      print(#box.schema.user.info('u'), pcall(box.schema.user.disable, 'admin'))`)
    expect(lines).toEqual([expect.stringMatching(/^false/), '[2, 2]', expect.stringMatching(/^3\tfalse.*admin user$/)])
  })

  test('triggers set before recovery see the spaces and rows that it brings back', async () => {
    const dir = tempDir()
    await linesOf('s:insert{1} box.snapshot() s:insert{2}', dir)
    const script = `
      box.ctl.on_schema_init(function()
        box.space._space:on_replace(function(_, row)
          if row.name == 's' then box.on_commit(function()
            box.space.s:on_replace(function(_, new) print(new) end)
          end) end
        end)
      end)
      box.cfg{log_level = 1}`
    expect(await runLua('bundled', script, dir)).toBe('[1]\n[2]')
  })

  test('space:alter changes several things in one row, or none', async () => {
    const lines = await linesOf(`
      s:alter{name = 't', field_count = 2, format = {'id', {'text', 'string'}}, temporary = true, user = 'guest'}
      print(s.name, s.field_count, s.temporary, s:insert{1, 'a'}.text, box.space._space:get(s.id).owner)
      print(pcall(s.alter, s, {name = 'u', format = {'id', {'text', 'number'}}}), s.name)`)
    expect(lines).toEqual(['t\t2\ttrue\ta\t0', 'false\tt'])
  })

  test('stored functions, sequences and functional indexes come back after a restart', async () => {
    const dir = tempDir()
    const script = `
      box.once('schema', function()
        box.schema.func.create('size', {body = 'function(t) return {#t[2]} end', is_deterministic = true, is_sandboxed = true})
        s:create_index('size', {func = 'size', parts = {1, 'unsigned'}})
        box.schema.sequence.create('q')
        s:insert{1, 'abc'}
        box.snapshot()
        s:insert{2, 'a'}
      end)
      print(s.index.size:min(), s.index.size:get(3), box.sequence.q:next(), box.func.size:call({{0, 'ab'}})[1])`
    expect(await linesOf(script, dir)).toEqual(["[2, 'a']\t[1, 'abc']\t1\t2"])
    expect(await linesOf(script, dir)).toEqual(["[2, 'a']\t[1, 'abc']\t2\t2"])
  })
})

describeIf(existsSync(DEBIAN_EXAMPLE), "Debian's tarantool-common", "Debian's example instance", () => {
  test('runs unchanged but for its address', async () => {
    const example = readFileSync(DEBIAN_EXAMPLE, 'utf8').replace("'localhost:3301'", "'unix/:./example.sock'")
    const check = "print(require('net.box').connect('unix/:./example.sock').space.example:insert{1, 'one'})"
    expect(await runLua('bundled', `${example}\n${check}`)).toBe("[1, 'one']")
  })
})

describeIf(existsSync(corpusDir), 'the sample files', 'box.schema.upgrade', () => {
  test("brings 1.10's schema up to date around the user's objects, once", async () => {
    const dir = tempDir()
    cpSync(join(corpusDir, '1.10'), dir, {recursive: true})
    const upgrade = `
      box.space._func:insert{2, 1, 'mine', 0, 'LUA'}
      box.space._sequence:insert{1, 1, 'q', 1, 1, 100, 7, 0, false}
      box.space._space_sequence:insert{s.id, 1, false}
      box.schema.upgrade()`
    await linesOf(upgrade, dir)
    const check = `
      local lsn = box.info.lsn
      box.schema.upgrade()
      print(box.space._schema:get('version'), box.info.lsn == lsn)
      print(box.func.mine.id, #box.space._func:get(2), box.space._func:count(), box.space._vcollation:count())
      print(box.space._space_sequence:get(s.id):transform(1, 1), s:insert{box.NULL})`
    expect(await linesOf(check, dir)).toEqual([
      "['version', 2, 3, 1]\ttrue",
      '2\t19\t68\t277',
      "[1, false, 0, '']\t[7]",
    ])
  })
})

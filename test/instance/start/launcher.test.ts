import {readdirSync, readFileSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {describeOnBothEngines} from '../../support/engines.js'
import {makeSite} from '../../support/site.js'

const INSPECTING = `#!/usr/bin/env tarantool
local fiber = require('fiber')
local function upvalue(f, wanted)
    for n = 1, 255 do
        local name, value = debug.getupvalue(f, n)
        if name == wanted then return value end
    end
end
local inner, before, options = box.cfg, fiber.name(), {wal_dir = 'own'}
box.cfg = function(given) return inner(given) end
box.cfg(options)
box.cfg(options)
seen = {
    'ё', before, fiber.name(), select('#', ...), type(upvalue(inner, 'orig_cfg')),
    type(upvalue(getmetatable(box.cfg).__call, 'orig_cfg_call')), box.cfg.background, options.memtx_dir,
}`

describeOnBothEngines('the launcher', (engine) => {
  test('shows a script, even one in UTF-16, what tarantoolctl would', async () => {
    const site = makeSite(engine)
    writeFileSync(site.path('instances/app.lua'), `\ufeff${INSPECTING.replaceAll('\n', '\r\n')}`, 'utf16le')
    await site.start('app')
    const {stdout} = await site.ctl(['eval', 'app', '--format', 'json', '-e', 'unpack(seen)'])
    expect(JSON.parse(stdout)).toEqual([
      'ё',
      'tarantoolctl',
      'app',
      0,
      'function',
      'function',
      true,
      site.dataDir('app'),
    ])
  })

  test('warns of rows that force_recovery dropped, and of a transaction that the script left open', async () => {
    const site = makeSite(engine, {
      app: `box.cfg{force_recovery = true, log_level = tonumber(os.getenv('LEVEL'))}
        box.once('v1', function()
          box.schema.create_space('s'):create_index('p')
          for _, text in ipairs{'doomed', 'kept'} do box.space.s:insert{#text, text} end
          box.begin()
        end)`,
    })
    expect((await site.ctl(['start', 'app'])).stderr).toContain('warning: app: the script left a transaction open')
    expect(await site.ctl(['restart', 'app'])).toMatchObject({exitCode: 0, stderr: expect.not.stringContaining('warn')})
    const log = join(
      site.dataDir('app'),
      readdirSync(site.dataDir('app'))
        .sort()
        .find((name) => name.endsWith('.xlog')),
    )
    writeFileSync(log, readFileSync(log, 'latin1').replace('doomed', 'broken'), 'latin1')
    expect((await site.ctl(['restart', 'app'])).stderr).toContain('warning: app: force_recovery dropped rows')
    expect((await site.ctl(['restart', 'app'], {env: {LEVEL: '1'}})).stderr).toContain('may have dropped rows')
  })
})

test('a start on the bundled engine fails with a long build of an index, during which the script yields', async () => {
  const site = makeSite('bundled', {
    app: `box.cfg{}
      local s = box.schema.create_space('s')
      s:create_index('p')
      box.atomic(function() for id = 1, 30000 do s:insert{id, id % 29999} end end)
      local body = 'function(tuple) for _ = 1, 4000 do end return {tuple[2]} end'
      box.schema.func.create('slow', {body = body, is_deterministic = true, is_sandboxed = true})
      s:create_index('second', {func = 'slow', parts = {1, 'unsigned'}})`,
  })
  expect(await site.ctl(['start', 'app'])).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('Duplicate key'),
  })
})

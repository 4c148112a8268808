import {existsSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, onTestFinished, test} from 'vitest'
import {describeOnBothEngines, scriptCommand, isLike26} from '../../support/engines.js'
import {run, waitFor} from '../../support/process.js'
import {tempDir} from '../../support/temp.js'

describeOnBothEngines('a script', (engine) => {
  const uncaught = (text, end = '') => (isLike26(engine) ? `LuajitError: ${text}${end}` : expect.stringContaining(text))

  function start(lua: string, ...args: string[]) {
    const cwd = tempDir()
    writeFileSync(join(cwd, 'app.lua'), lua)
    const child = run(...scriptCommand(engine, 'app.lua', ...args), {cwd})
    onTestFinished(() => void child.kill('SIGKILL'))
    return {cwd, child}
  }

  test('gets its arguments, outlives a failed fiber, and ends the process', async () => {
    const lua = `require('fiber').create(function() error('lost') end) io.write(arg[0], ' ', table.concat({...}, '|'))`
    expect(await start(lua, 'a b', '-c').child).toMatchObject({
      exitCode: 0,
      stdout: 'app.lua a b|-c',
      stderr: uncaught('app.lua:1: lost'),
    })
  })

  test('that fails exits 1, and names the line even after a shebang and CRLF', async () => {
    expect(await start('#!/usr/bin/env tarantool\r\n\r\nlocal t = nil; t.x = 1\r\n').child).toMatchObject({
      exitCode: 1,
      stderr: uncaught("app.lua:3: attempt to index local 't' (a nil value)", '\nfatal error, exiting the event loop'),
    })
  })

  test('that is missing exits 2', async () => {
    const result = await run(...scriptCommand(engine, 'none.lua'), {cwd: tempDir()})
    expect(result.exitCode).toBe(2)
    expect(result.stdout + result.stderr).toMatch(/none\.lua: no such file/i)
  })

  test('runs its shutdown triggers on os.exit, and nothing after it', async () => {
    const lua = `box.ctl.on_shutdown(function() require('fiber').sleep(0.001) print('trigger') end) os.exit(7) print('after')`
    expect(await start(lua).child).toMatchObject({exitCode: 7, stdout: 'trigger'})
  })

  test('leaves its fibers running until SIGTERM, even ones that only wake each other', async () => {
    const {cwd, child} = start(`
      local fiber = require('fiber')
      local channel = fiber.channel()
      fiber.create(function() while channel:get() do end end)
      fiber.create(function() for turn = 1, math.huge do channel:put(true) if turn % 1e5 == 0 then fiber.yield() end end end)
      fiber.create(function() fiber.sleep(0.01) io.open('ready', 'w'):close() end)`)
    await waitFor(() => existsSync(join(cwd, 'ready')))
    child.kill('SIGTERM')
    expect(await child).toMatchObject({exitCode: 0, stderr: expect.stringContaining('entering the event loop')})
  })
})

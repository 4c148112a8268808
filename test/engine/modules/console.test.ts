import {existsSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {describeIf, describeOnBothEngines, scriptCommand} from '../../support/engines.js'
import {enginePath, run} from '../../support/process.js'
import {runLua} from '../../support/server.js'
import {tempDir} from '../../support/temp.js'
import {hasTmux, openTerminal} from '../../support/terminal.js'

describeOnBothEngines('the console module', (engine) => {
  test('start() answers piped input until it ends', async () => {
    const cwd = tempDir()
    writeFileSync(
      join(cwd, 'script.lua'),
      `local console = require('console')
      console.on_start(function(self) self.prompt = 'app' end)
      console.start() print('after') os.exit(0)`,
    )
    const input = 'if true then\nreturn 2\nend\n\\set delimiter ;\nerror(\n"a", 0);\n'
    const {stdout} = await run(...scriptCommand(engine, 'script.lua'), {cwd, input})
    expect(stdout).toBe(
      'app> if true then\n   > return 2\n   > end\n---\n- 2\n...\n\n' +
        'app> \\set delimiter ;\n---\n...\n\n' +
        'app> error(\n   > "a", 0);\n---\n- error: a\n...\n\napp> after',
    )
  })
})

test("a console's socket file goes when the process ends", async () => {
  const dir = tempDir()
  const lua = `require('console').listen('unix/:./c.sock') print(require('fio').stat('c.sock'):is_sock())`
  expect(await runLua('bundled', lua, dir)).toBe('true')
  expect(existsSync(join(dir, 'c.sock'))).toBe(false)
})

test('Lua output loads back as the same values', async () => {
  const output = await runLua(
    'bundled',
    String.raw`local console = require('console')
    console.set_default_output('lua')
    shared = {1}
    value = {[true] = '\255\0' .. '1', [1.5] = 1/0, shared, shared}
    local copy = loadstring('return ' .. console.eval('value'))()
    print(copy[true] == value[true], copy[1.5], copy[2][1])`,
  )
  expect(output).toBe('true\tinf\t1')
})

describeIf(hasTmux, 'tmux', 'the bundled prompt in a terminal', () => {
  test('completes names, recalls lines, drops one on Ctrl-C and ends on Ctrl-D', async () => {
    const terminal = await openTerminal([process.execPath, enginePath])
    await terminal.shows(/tarantool>$/)
    await terminal.type('string.reve')
    await terminal.press('Tab')
    await terminal.shows(/string\.reverse\($/)
    await terminal.type('"abc")')
    await terminal.press('Enter')
    await terminal.shows(/- cba\n\.\.\.\n\ntarantool>$/)
    await terminal.press('Up')
    await terminal.shows(/cba[^]*"abc"\)$/)
    await terminal.press('C-c')
    await terminal.shows(/tarantool>\s+tarantool>$/)
    await terminal.press('C-d')
    await terminal.shows(/\[exit 0\]/)
  })
})

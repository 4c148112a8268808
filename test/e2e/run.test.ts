import {mkdirSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {ctl} from '../support/process.js'
import {tempDir} from '../support/temp.js'

test('run passes on the arguments and the exit code, and finds modules beside the script', async () => {
  const cwd = tempDir()
  mkdirSync(join(cwd, 'app'))
  writeFileSync(join(cwd, 'app/greeting.lua'), `return 'hello'`)
  writeFileSync(join(cwd, 'app/main.lua'), `print(require('greeting'), ...) os.exit(5)`)
  expect(await ctl(['run', 'app/main.lua', '--help', '-x'], {cwd})).toMatchObject({
    exitCode: 5,
    stdout: 'hello\t--help\t-x',
  })
})

test('run with no script gives a prompt', async () => {
  expect(await ctl(['run'], {input: '10 / 2\n'})).toMatchObject({
    exitCode: 0,
    stdout: expect.stringContaining('---\n- 5\n...'),
  })
})

test('run refuses a flag before the script', async () => {
  expect(await ctl(['run', '--fast', 'app.lua'])).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('--fast'),
  })
})

test('what only real Tarantool has fails with a pointer to it', async () => {
  const cwd = tempDir()
  writeFileSync(join(cwd, 'native.so'), '')
  const input = `
    for _, name in ipairs({'native', 'jit.p'}) do print(select(2, pcall(require, name)):match('use %-%-engine.*')) end
    print(select(2, loadstring('\\27LJ')):match('use %-%-engine.*'))
    require('swim')`
  const result = await ctl(['run', '-'], {cwd, input})
  expect(result.stdout.split('\n')).toEqual(Array(3).fill('use --engine tarantool'))
  expect(result).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/stdin:4: module 'swim' .*--engine tarantool/),
  })
})

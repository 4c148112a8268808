import {copyFileSync, cpSync, linkSync, mkdirSync, realpathSync, symlinkSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {describeOnBothEngines} from '../../support/engines.js'
import {ctl, projectRoot, run} from '../../support/process.js'
import {tempDir} from '../../support/temp.js'

describeOnBothEngines('the options before a script', (engine) => {
  function start(args: string[], input = '') {
    const cwd = tempDir()
    writeFileSync(join(cwd, 'noisy.lua'), `print('loaded') return {value = 7}`)
    writeFileSync(join(cwd, 'app.lua'), `print(arg[0], arg[-2], ...)`)
    return engine === 'bundled' ? ctl(['run', ...args], {cwd, input}) : run('tarantool', args, {cwd, input})
  }

  test('take effect in their order, and leave the rest to the script', async () => {
    const args = ['-e', 'print(_G.noisy, arg[1])', '-lnoisy', '-eprint(noisy.value)', '--', 'app.lua', '-e', '--help']
    expect(await start(args)).toMatchObject({exitCode: 0, stdout: 'nil\t-e\nloaded\n7\napp.lua\tnil\t-e\t--help'})
  })

  test('can end the process without a script', async () => {
    expect(await start(['-e', 'print(#arg) os.exit(5)'])).toMatchObject({exitCode: 5, stdout: '0'})
  })

  test('come before a script on standard input', async () => {
    expect((await start(['-e', 'x = 1'], 'print(x + 1)')).stdout).toBe('2')
    expect((await start(['-e', 'x = 1', '-', 'a'], 'print(x, ...)')).stdout).toBe('1\ta')
  })

  test('give a prompt after the script, or the version', async () => {
    expect((await start(['-i', 'app.lua'], '6 * 7\n')).stdout).toMatch(/^app\.lua[^]*- 42\n/)
    expect((await start(['--version', 'none.lua'])).stdout).toMatch(/^Tarantool \d+\.\d+\.\d+\S*\nTarget: /)
  })
})

test.each([
  [['-e', 'error("no")', '-e', 'print(1)'], 1, '(command line):1: no'],
  [['-e', '('], 1, '(command line):1: unexpected symbol'],
  [['-l', 'absent'], 1, "module 'absent' not found"],
  [['-e', 'print(1)', 'none.lua'], 2, 'none.lua'],
  [['-e'], 2, 'run needs a value for -e'],
  [['-ix'], 2, 'run has no flag -x'],
])('ctl run %j fails and runs nothing further', async (args, exitCode, message) => {
  const result = await ctl(['run', ...args], {cwd: tempDir()})
  expect(result).toMatchObject({exitCode, stdout: '', stderr: expect.stringContaining(message)})
})

test.each(['node', 'renamed'])('arg[-1] keeps the pid, and runs a Node called %s that is not on PATH', async (name) => {
  const root = join(realpathSync(tempDir()), "it's here")
  const node = join(root, 'bin', name)
  mkdirSync(join(root, 'bin'), {recursive: true})
  try {
    linkSync(process.execPath, node)
  } catch {
    copyFileSync(process.execPath, node)
  }
  cpSync(join(projectRoot, 'dist'), join(root, 'dist'), {recursive: true})
  symlinkSync(join(projectRoot, 'node_modules'), join(root, 'node_modules'))
  const ask = [join(root, 'dist/engine.cjs'), '-e', `print(arg[-1]) print(os.getenv('CTL_NODE') or '')`]
  const [program, CTL_NODE] = (await run(node, ask)).stdout.split('\n')
  const input = `print(require('fio').readlink('/proc/self/exe'), require('tarantool').pid(), arg[-1])`
  const child = run(program, [], {input, env: {PATH: '/nowhere', CTL_NODE}})
  expect((await child).stdout).toBe(`${node}\t${child.pid}\t${program}`)
})

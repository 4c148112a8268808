import {writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, onTestFinished, test} from 'vitest'
import {describeIf} from '../support/engines.js'
import {rows, writeLog} from '../support/log-files.js'
import {ctl, ctlPath, run} from '../support/process.js'
import {tempDir} from '../support/temp.js'

const LIMIT_KIB = 1_800_000

function limitedCtl(cwd: string, args: string[], nodeArgs: string[] = []) {
  const command = [process.execPath, ...nodeArgs, ctlPath, ...args]
  return run('sh', ['-c', `ulimit -v ${LIMIT_KIB} && exec "$@"`, 'sh', ...command], {cwd, env: {CTL_ENGINE: 'bundled'}})
}

const FILL = `
  box.cfg{log = 'log', memtx_memory = 2 ^ 33, wal_mode = 'none'}
  local space = box.schema.space.create('large')
  space:create_index('primary')
  local text, ok, refusal = ('x'):rep(1000000), true
  while ok do ok, refusal = pcall(space.insert, space, {space:len(), text}) end
  print(space:len() > 20, refusal)
  os.exit(0)`

const canWork = process.platform === 'linux' && process.allowedNodeEnvironmentFlags.has('--disable-wasm-trap-handler')

describeIf(canWork, 'Linux, and Node 20.15 or later', 'under a limit on address space', () => {
  test('an instance starts, answers and stops', async () => {
    const cwd = tempDir()
    onTestFinished(async () => void (await ctl(['stop', '--all'], {cwd})))
    for (const args of [
      ['init'],
      ['start', 'my_app'],
      ['status', 'my_app'],
      ['eval', 'my_app', '-e', 'box.snapshot()'],
      ['stop', 'my_app'],
    ]) {
      const {exitCode, stderr} = await limitedCtl(cwd, args)
      expect(exitCode, `${args[0]}: ${stderr}`).toBe(0)
    }
  })

  test('tuples are refused with the limit named before Node runs out, and packed files are read', async () => {
    const cwd = tempDir()
    writeFileSync(join(cwd, 'fill.lua'), FILL)
    const packed = writeLog(tempDir(), [rows.insert(512, ['x'.repeat(100_000)])]).path
    const filled = await limitedCtl(cwd, ['run', 'fill.lua'])
    expect(filled.stdout, filled.stderr).toMatch(/^true\tFailed to allocate .* ulimit -v or LimitAS/)
    expect(await limitedCtl(cwd, ['verify', packed])).toMatchObject({exitCode: 0})

    // Such a Node cannot do without its fences.
    const oldNode = join(cwd, 'old-node.cjs')
    writeFileSync(oldNode, `Object.defineProperty(process, 'allowedNodeEnvironmentFlags', {value: new Set()})`)
    for (const args of [
      ['cat', packed],
      ['run', 'fill.lua'],
    ]) {
      const {exitCode, stderr} = await limitedCtl(cwd, args, ['--require', oldNode])
      expect(exitCode).toBe(1)
      expect(stderr).toMatch(
        /^error: the limit on address space, 1757 MiB, leaves no room .*\n {2}try: .*ulimit -v.*\n {2}try: use Node 20.15.*$/,
      )
    }
  })
})

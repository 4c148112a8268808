import {symlinkSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {programFor, QUICK_COMMANDS} from '../../src/system/programs.js'
import {ctl, ctlPath, run} from '../support/process.js'
import {tempDir} from '../support/temp.js'

test.each(QUICK_COMMANDS)('%s says the same in its own program as in the whole of ctl', async (command) => {
  const cwd = tempDir()
  const link = join(cwd, 'another-name')
  symlinkSync(ctlPath, link)
  expect(programFor([ctlPath, command])).not.toBe(programFor([link, command]))
  await ctl(['init'], {cwd})
  for (const args of [['--help'], ['--no-such-flag'], ['absent', '--json']]) {
    const [own, whole] = await Promise.all([
      ctl([command, ...args], {cwd}),
      run(process.execPath, [link, command, ...args], {cwd}),
    ])
    expect(own.stdout + own.stderr).toMatch(/USAGE|error/)
    expect(own.stderr).not.toContain('internal error')
    expect(own).toMatchObject({exitCode: whole.exitCode, stdout: whole.stdout, stderr: whole.stderr})
  }
})

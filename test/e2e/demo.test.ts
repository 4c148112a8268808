import {readdirSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {projectRoot, run} from '../support/process.js'
import {serversIn} from '../support/site.js'
import {tempDir} from '../support/temp.js'

test('the demo shows its commands, and leaves no file or process', async () => {
  const dir = tempDir()
  const command = [join(projectRoot, 'node_modules/tsx/dist/cli.mjs'), join(projectRoot, 'scripts/demo.ts')]
  const {stdout, stderr, exitCode} = await run(process.execPath, command, {env: {TMPDIR: dir}})
  expect(exitCode, stderr).toBe(0)
  expect(stdout).toMatch(/\$ ctl eval copy .*\n[^$]*\[3, 'call home'\]/)
  expect(readdirSync(dir).filter((name) => name.startsWith('ctl-'))).toEqual([])
  expect(serversIn(dir)).toEqual([])
})

import {existsSync, mkdirSync, readdirSync, renameSync, symlinkSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {describeIf, describeOnBothEngines, findProgram, scriptCommand} from '../support/engines.js'
import {ctl, ctlPath, run} from '../support/process.js'
import {makeSite} from '../support/site.js'
import {tempDir} from '../support/temp.js'

/** Writes the source of a rock with one module and one program. */
function writeRock(dir: string, name: string, lua: string, dependencies = ''): void {
  writeFileSync(join(dir, 'module.lua'), lua)
  writeFileSync(join(dir, 'program'), `#!/usr/bin/env tarantool\nprint((require('${name}')))`)
  writeFileSync(
    join(dir, `${name}-1.0-1.rockspec`),
    `package = '${name}' version = '1.0-1' source = {url = 'file:///dev/null'}
     dependencies = {'lua >= 5.1', 'tarantool >= 1.10', ${dependencies}}
     build = {type = 'builtin', modules = {${name} = 'module.lua'}, install = {bin = {${name} = 'program'}}}`,
  )
}

async function rocks(cwd: string, ...args: string[]): Promise<string> {
  const {exitCode, stdout, stderr} = await ctl(['rocks', ...args], {cwd, env: {HOME: cwd}})
  expect(exitCode, stdout + stderr).toBe(0)
  return stdout
}

describeIf(findProgram('luarocks') !== undefined, 'luarocks', 'ctl rocks', () => {
  describeOnBothEngines('a rock that it has made', (engine) => {
    test('is found by a script, and by an instance even once that has changed its folder', async () => {
      const script = `box.cfg{} require('fio').chdir('/') greeting = require('greeting')`
      const site = makeSite(engine, {near: script})
      writeRock(site.dir, 'greeting', `return 'hello'`)
      await rocks(site.dir, 'make')
      expect((await run(...scriptCommand(engine, '.rocks/bin/greeting'), {cwd: site.dir})).stdout).toBe('hello')
      await site.start('near')

      const application = tempDir()
      renameSync(site.path('.rocks'), join(application, '.rocks'))
      writeFileSync(join(application, 'init.lua'), script)
      symlinkSync(join(application, 'init.lua'), site.path('instances/linked.lua'))
      await site.start('linked')
      expect((await site.ctl(['eval', 'linked', '-e', 'greeting'])).stdout).toContain('hello')
    })
  })

  test('takes a dependency from a folder that serves rocks', async () => {
    const [server, application] = [tempDir(), tempDir()]
    writeRock(server, 'base', 'return 20')
    await rocks(server, 'make', '--pack-binary-rock')
    expect((await run('luarocks-admin', ['make-manifest', '.'], {cwd: server})).exitCode).toBe(0)
    writeRock(application, 'top', `return require('base') + 1`, `'base'`)
    await rocks(application, 'make', '--only-server', server)
    expect((await ctl(['run', '.rocks/bin/top'], {cwd: application})).stdout).toBe('21')
    expect(await rocks(application, 'list', '--porcelain')).toMatch(/^base\t1.0-1.*\ntop\t1.0-1/)
    await rocks(application, 'remove', 'top')
    expect(existsSync(join(application, '.rocks/share/tarantool/top.lua'))).toBe(false)
  })
})

test.each(['ctl', 'tarantoolctl'])(
  '%s rocks passes on its words and the exit code, and leaves no file',
  async (name) => {
    const dir = tempDir()
    mkdirSync(join(dir, 'tmp'))
    symlinkSync(ctlPath, join(dir, name))
    const options = {cwd: dir, env: {PATH: dir, TMPDIR: join(dir, 'tmp')}}
    const call = () => run(process.execPath, [name, 'rocks', 'show', '--help', 'a $b', '', '--', '--json'], options)
    expect(await call()).toMatchObject({exitCode: 1, stderr: expect.stringContaining('apt install luarocks')})
    writeFileSync(join(dir, 'luarocks'), `#!/bin/sh\nprintf '%s|' "$@"; exit 42`, {mode: 0o755})
    expect(await call()).toMatchObject({
      exitCode: 42,
      stdout: expect.stringMatching(/\.rocks\|show\|--help\|a \$b\|\|--\|--json\|$/),
    })
    expect(readdirSync(join(dir, 'tmp'))).toEqual([])
  },
)

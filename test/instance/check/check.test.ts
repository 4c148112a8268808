import {existsSync, writeFileSync} from 'node:fs'
import {expect, test} from 'vitest'
import {describeOnBothEngines} from '../../support/engines.js'
import {makeSite} from '../../support/site.js'

async function check(site, ...args) {
  const {exitCode, stdout} = await site.ctl(['check', '--json', ...args])
  return {
    exitCode,
    problems: Object.fromEntries(JSON.parse(stdout).instances.map(({name, problems}) => [name, problems])),
  }
}

describeOnBothEngines('check', (engine) => {
  test('finds faults in scripts, with file and line, and runs nothing', async () => {
    const site = makeSite(engine, {
      good: "io.open('$DIR/ran', 'w') box.cfg{listen = 3301, snap_dir = '$DIR', background = true, memtx_memory = 1ULL}",
      syntax: '#!/usr/bin/env tarantool\nbox.cfg{}\nif then',
      options: "box.cfg{\n  lisen = 3301,\n  read_only = 'yes',\n}\nrequire('swim')",
    })
    const {exitCode, problems} = await check(site, '--all')
    const inScript = (name, line, message) => ({
      file: site.path(`instances/${name}.lua`),
      line,
      message: expect.stringContaining(message),
    })
    expect(exitCode).toBe(1)
    expect(problems).toMatchObject({
      good: [],
      syntax: [inScript('syntax', 3, "near 'then'")],
      options: [
        {...inScript('options', 2, 'unknown box.cfg option "lisen"'), suggestion: 'did you mean "listen"?'},
        inScript('options', 3, 'takes a boolean, not a string'),
        ...(engine === 'bundled' ? [{...inScript('options', 5, "'swim'"), severity: 'warning'}] : []),
      ],
    })
    expect(['ran', 'run', 'data', 'log'].filter((name) => existsSync(site.path(name)))).toEqual([])
    expect(await site.ctl(['check', 'good'])).toMatchObject({exitCode: 0, stdout: 'good: ok', stderr: ''})
  })

  test('passes what starts: old names, options under a condition, and a default that the script replaces', async () => {
    const app = `local is_new = _TARANTOOL > '9'
      box.cfg{panic_on_wal_error = true, slab_alloc_arena = 0.1, read_only = false, wal_mode = 'write', later = is_new and 1 or nil}
      if is_new then box.cfg{latest = true} end`
    const site = makeSite(engine, {app}, "read_only = 'no'")
    await site.start('app')
    const {exitCode, problems} = await check(site, 'app')
    expect([exitCode, ...problems.app.map(({severity}) => severity)]).toEqual([0, 'warning', 'warning'])
  })

  test("finds the config's unknown options, and a folder that cannot be made", async () => {
    const site = makeSite(engine, {app: 'box.cfg{}'}, '\nwal_mod = "fsync"')
    writeFileSync(site.path('data'), '')
    const {exitCode, problems} = await check(site, 'app')
    expect(exitCode).toBe(1)
    expect(problems.app).toMatchObject([
      {file: site.config, line: 2, suggestion: 'did you mean "wal_mode"?'},
      {message: `cannot write the folder ${site.dataDir('app')}: not a directory`},
    ])
  })
})

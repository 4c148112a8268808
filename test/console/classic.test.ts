import {readFileSync, writeFileSync} from 'node:fs'
import {expect, test} from 'vitest'
import {describeOnBothEngines} from '../support/engines.js'
import {useApp} from './site.js'

describeOnBothEngines('the classic language', (engine) => {
  const app = useApp(engine)
  const classic = (...lines) => app.ctl(['enter', 'app', '--language', 'classic'], {input: lines.join('\n')})

  test('changes and finds rows, with literals as data', async () => {
    const dialogue = [
      ["insert into t600 values (3, 'it''s\"); os.exit() --', 5)", 'Insert OK, 1 rows affected'],
      ["REPLACE people VALUES (18446744073709551615, 'Bo', -2);", 'Replace OK, 1 rows affected'],
      ['SELECT * FROM t600 WHERE k0 = 3', 'Select OK, 1 rows affected', `[3, 'it\\'s"); os.exit() --', 5]`],
      [
        "Select * From people Where k1 = 'Bo' AND k2 = -2",
        'Select OK, 1 rows affected',
        "[18446744073709551615, 'Bo', -2]",
      ],
      [
        "SELECT * FROM people WHERE k0 = 2 OR k2 = 1.5 OR k1 = 'Ann'",
        'Select OK, 2 rows affected',
        "[2, 'Bo', 1.5]",
        "[1, 'Ann']",
      ],
      ["UPDATE t600 SET k1 = 'Cy', k2 = k2 + 1 WHERE k0 = 3", 'Update OK, 1 rows affected'],
      ["DELETE FROM t600 WHERE k1 = 'Bo'", 'Delete OK, 2 rows affected'],
      ['DELETE FROM t600 WHERE k0 = 99', 'Delete OK, 0 rows affected'],
      ['SELECT * FROM t600 LIMIT 1', 'Select OK, 1 rows affected', "[1, 'Ann']"],
      ['CALL box.space.people:select(3)', 'Call OK, 1 rows affected', "[3, 'Cy', 6]"],
      ["CALL string.rep('a', 2)", 'Call OK, 1 rows affected', "['aa']"],
      ['lua box.space.people:len()', '---', '- 2', '...'],
      ['PING', '---', '- ok', '...'],
      ['save snapshot', '---', '- ok', '...'],
      ['QUIT'],
      ['PING'],
    ]
    const result = await classic(...dialogue.map(([statement]) => statement))
    expect(result.stdout.split('\n')).toEqual(dialogue.flatMap(([, ...answer]) => answer))
    expect(result.exitCode).toBe(0)
  })

  test('shows the state of the server, and help', async () => {
    const {stdout, exitCode} = await classic(
      ...['INFO', 'STAT', 'SLAB', 'FIBER', 'CONFIGURATION'].map((what) => `SHOW ${what}`),
      'HELP',
    )
    for (const text of ['status: running', 'SELECT:', 'quota_size:', 'fid:', 'wal_mode: write', 'SETOPT PAGER']) {
      expect(stdout).toContain(text)
    }
    expect(exitCode).toBe(0)
  })

  test('lists the SQL drivers that the server has', async () => {
    const {stdout, exitCode} = await classic('SHOW PLUGINS')
    expect(stdout.match(/name: \w+/g)).toEqual(engine === 'bundled' ? ['name: mysql', 'name: postgresql'] : null)
    expect(exitCode).toBe(0)
  })

  test('loads a file, with a delimiter, a pager and a transcript', async () => {
    writeFileSync(
      app.path('more.sql'),
      "-- a comment\r\nSETOPT DELIMITER = '!'\r\nSELECT *\r\nFROM t600 WHERE k0 = 1!\r\n",
    )
    const {stdout} = await classic(
      "TEE 'copy'",
      "LOADFILE 'more.sql'",
      'NOTEE!',
      "SETOPT PAGER = 'tr a-z A-Z'!",
      'PING!',
    )
    expect(stdout).toBe("Select OK, 1 rows affected\n[1, 'Ann']\n---\n- OK\n...")
    expect(readFileSync(app.path('copy'), 'utf8')).toMatch(
      /WHERE k0 = 1\nSelect OK, 1 rows affected\n\[1, 'Ann'\]\nNOTEE\n$/,
    )
  })

  test('reloads default_cfg', async () => {
    writeFileSync(app.config, readFileSync(app.config, 'utf8').replace('feedback_enabled', 'readahead = 32768, $&'))
    const {stdout} = await classic('RELOAD CONFIGURATION', 'LUA box.cfg.readahead')
    expect(stdout).toBe('Reload OK, changed readahead\n---\n- 32768\n...')
  })

  test('says what is wrong with a statement', async () => {
    writeFileSync(app.path('loop.sql'), "LOADFILE 'loop.sql'")
    const result = await classic(
      "INSERT INTO t600 VALUES (1, 'again')",
      'SELECT * FROM t9 WHERE k0 = 1',
      'DELETE FROM t600',
      'box.info',
      "LOADFILE 'loop.sql'",
    )
    expect(result.stderr.match(/^error: .*/gm)).toEqual([
      expect.stringMatching(/^error: Insert failed: Duplicate key exists in unique index .primary. in space .people./),
      "error: Select failed: Space '9' does not exist",
      'error: expected WHERE at the end',
      'error: there is no statement BOX; put LUA before Lua code',
      'error: LOADFILE is nested more than 16 deep',
      'error: 5 statements failed',
    ])
    expect(result).toMatchObject({exitCode: 3, stdout: ''})
  })
})

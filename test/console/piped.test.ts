import {writeFileSync} from 'node:fs'
import {expect, test} from 'vitest'
import {describeOnBothEngines} from '../support/engines.js'
import {useApp} from './site.js'

const PUSH = '%TAG !push! tag:tarantool.io/push,2018'

describeOnBothEngines('a console without a terminal', (engine) => {
  const app = useApp(engine)
  const protocols = [
    ['text', () => ['enter', 'app']],
    ['binary', () => ['connect', app.uri]],
  ]

  test.each(protocols)('prints results and no prompts over the %s protocol', async (_, command) => {
    const input = [
      '\uFEFFbox.space.people:select({0}, {iterator = "GE"})\r',
      'function twice(n)',
      '  return 2 * n',
      'end',
      '',
      'twice(21), nil, "é"',
      '{error = "only a value"}',
      'box.session.push(7)',
      'require("console").delimiter("!")',
      'x = 1',
      'x = x + 1!',
      '\\set delimiter ;;',
      'x;;',
      '\\set delimiter',
      '\\set output json',
      'box.session.push({1, 18446744073709551615ULL})',
      '18446744073709551615ULL, 0.1 + 0.2, "\\27[2J"',
      '\\set output lua',
      'box.space.people:get(2), {a = true}',
      '\\set output table',
      'box.space.people:select()',
      '\\quit',
      'error("not reached")',
    ].join('\n')
    const result = await app.ctl(command(), {input})
    expect(result.stdout.split('\n')).toEqual([
      ...['---', "- - [1, 'Ann']", "  - [2, 'Bo', 1.5]", '...'],
      ...['---', '...'],
      ...['---', '- 42', '- null', '- é', '...'],
      ...['---', '- error: only a value', '...'],
      ...[PUSH, '--- 7', '...', '---', '- true', '...'],
      ...['---', '...', '---', '...', '---', '- 2', '...'],
      ...['{"push":[1,18446744073709551615]}', '[true]', '[18446744073709551615,0.30000000000000004,"\\u001b[2J"]'],
      "{2, 'Bo', 1.5}, {['a'] = true};",
      ...['id  name  3', '-------------', '1   Ann', '2   Bo    1.5'],
    ])
    expect(result).toMatchObject({exitCode: 0, stderr: ''})
  })

  test.each(protocols)('fails if a transaction is left open over the %s protocol', async (_, command) => {
    const code = "box.begin() box.space.people:insert{9, 'Lost'}"
    const results = await Promise.all([app.ctl(['eval', command()[1], '-e', code]), app.ctl(command(), {input: code})])
    for (const {exitCode, stdout, stderr} of results) {
      expect(exitCode).not.toBe(0)
      expect(stdout + stderr).toContain('rolled back')
    }
    expect(results[0].exitCode).toBe(3)
  })

  test('reads UTF-16, and says when there was no password', async () => {
    const wide = (text) => Buffer.from(`\ufeff${text}\r\n`, 'utf16le')
    writeFileSync(app.path('wide'), wide('p@ss:word'))
    writeFileSync(app.path('empty'), wide(''))
    const connect = (...flags) => app.ctl(['connect', `ann@${app.socket}`, ...flags], {input: wide("'ё'").swap16()})
    const [good, empty, none] = await Promise.all([
      connect('--password-file', 'wide'),
      connect('--password-file', 'empty'),
      connect(),
    ])
    expect(good).toMatchObject({exitCode: 0, stdout: '---\n- ё\n...'})
    expect(empty).toMatchObject({exitCode: 2, stderr: expect.stringContaining('the password file empty is empty')})
    expect(none).toMatchObject({exitCode: 2, stderr: expect.stringContaining('no password was given')})
  })

  test.each(protocols)('goes on after a Lua error and exits 3 over the %s protocol', async (_, command) => {
    const input = 'error("boom", 0)\nbox.space.people:insert{1, "x"}\n1\nfor i = 1, 2 do\n'
    const result = await app.ctl([...command(), '--format', 'json'], {input})
    expect(result.stdout.split('\n').map((line) => JSON.parse(line))).toEqual([
      {error: 'boom'},
      {error: expect.stringMatching(/^Duplicate key exists in unique index .primary. in space .people./)},
      [1],
      {error: expect.stringMatching(/'end' expected/)},
    ])
    expect(result).toMatchObject({exitCode: 3, stderr: expect.stringContaining('3 statements failed')})
  })

  test('eval runs a file, an argument or its input as one chunk', async () => {
    writeFileSync(app.path('job.lua'), '\uFEFF#!/usr/bin/env tarantool\r\nlocal n = 20\r\nreturn n + 1\r\n')
    expect((await app.ctl(['eval', 'app', 'job.lua'])).stdout).toBe('---\n- 21\n...')
    expect((await app.ctl(['eval', app.uri, '-e', 'box.session.user()'])).stdout).toBe('---\n- ann\n...')
    const piped = await app.ctl(['eval', app.controlSocket('app')], {input: 'local a = "]]\\"\\n"\nreturn #a'})
    expect(piped.stdout).toBe('---\n- 4\n...')
  })

  test('eval names the file and line of an error, and exits 3', async () => {
    writeFileSync(app.path('bad.lua'), '\nerror("boom")')
    const result = await app.ctl(['eval', 'app', 'bad.lua'])
    expect(result).toMatchObject({exitCode: 3, stdout: '', stderr: expect.stringContaining('bad.lua:2: boom')})
  })

  test('a password comes from the environment or a file, and is never printed', async () => {
    const whoAmI = (uri, ...flags) => ['eval', uri, '-e', 'box.session.user()', '--format', 'json', ...flags]
    writeFileSync(app.path('secret'), 'p@ss:word\r\n')
    const [fromEnv, fromFile, ...refused] = await Promise.all([
      app.ctl(whoAmI(`ann@${app.socket}`), {env: {CTL_PASSWORD: 'p@ss:word'}}),
      app.ctl(whoAmI(`ann@${app.socket}`, '--password-file', 'secret')),
      app.ctl(whoAmI(`ann:hunter2@${app.socket}`)),
      app.ctl(whoAmI(`ann:hunter2@${app.socket}.gone`)),
      app.ctl(['connect', 'ann:hunter2@no-port']),
      app.ctl(['connect', app.socket, 'ann:hunter2@localhost:1']),
    ])
    expect([fromEnv.stdout, fromFile.stdout]).toEqual(['["ann"]', '["ann"]'])
    expect(refused[0].stderr).toMatch(/Incorrect password|credentials are invalid/)
    for (const result of refused) {
      expect(result).toMatchObject({exitCode: 2, stderr: expect.not.stringContaining('hunter2')})
    }
  })

  test('a user who may not execute is told what is missing', async () => {
    const result = await app.ctl(['eval', app.socket, '-e', '1'])
    expect(result).toMatchObject({exitCode: 1, stderr: expect.stringMatching(/denied for user 'guest'[^]*'execute'/)})
  })

  test('a bare port and host:port reach a text console', async () => {
    const listen = 'require("console").listen("127.0.0.1:0"):name().port'
    const [port] = JSON.parse((await app.ctl(['eval', 'app', '-e', listen, '--format', 'json'])).stdout)
    expect((await app.ctl(['eval', String(port), '-e', '1'])).stdout).toBe('---\n- 1\n...')
    expect((await app.ctl(['connect', `127.0.0.1:${port}`], {input: '2'})).stdout).toBe('---\n- 2\n...')
  })

  test('a server that dies in a statement gives exit 2', async () => {
    const result = await app.ctl(['enter', 'app'], {input: 'os.exit(0)\n1\n'})
    expect(result).toMatchObject({exitCode: 2, stdout: '', stderr: expect.stringContaining('lost the connection')})
  })
})

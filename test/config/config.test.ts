import {mkdirSync, writeFileSync} from 'node:fs'
import {dirname, join} from 'node:path'
import {afterEach, describe, expect, test, vi} from 'vitest'
import {loadConfig} from '../../src/config/config.js'
import {evaluateConfig} from '../../src/config/evaluate-config.js'
import {instanceNamed} from '../../src/config/instance.js'
import {readLiteralConfig} from '../../src/config/literal-config.js'
import {ctl} from '../support/process.js'
import {tempDir} from '../support/temp.js'

afterEach(() => vi.unstubAllEnvs())

function write(path, text, encoding = 'utf8') {
  mkdirSync(dirname(path), {recursive: true})
  writeFileSync(path, text, encoding)
  return path
}

const load = (text, encoding) => loadConfig(write(join(tempDir(), 'config.lua'), text, encoding))

describe('the config', () => {
  test("gives an instance its paths, under the old key names too, counting from the config's folder", async () => {
    const config =
      await load(`default_cfg = {pid_file = 'p', wal_dir = '/w', snap_dir = 's', sophia_dir = 'v', logger = 'file:l',
      username = 'u', language = 'lua', background = true, readahead = 2 * 8192} instance_dir = 'i'`)
    const inFolder = (path) => join(dirname(config.path), path)
    expect(config).toMatchObject({username: 'u', engine: undefined})
    expect(config.defaults).toEqual({readahead: 16_384})
    expect(instanceNamed(config, 'app')).toMatchObject({
      launch: {kind: 'script', path: inFolder('i/app.lua')},
      pidFile: inFolder('p/app.pid'),
      controlSocket: inFolder('p/app.control'),
      configured: {
        walDir: '/w/app',
        memtxDir: inFolder('s/app'),
        vinylDir: inFolder('v/sophia/app'),
        logFile: inFolder('l/app.log'),
      },
    })
  })

  test('keeps what it leaves out beside itself, and passes a syslog setting on', async () => {
    const config = await load("default_cfg = {log = 'syslog:identity=x'}")
    const folder = dirname(config.path)
    const [pid, data, log] = ['run', 'data', 'log'].map((name) => join(folder, name))
    expect(config).toMatchObject({instanceDir: folder, logStream: 'syslog:identity=x'})
    expect(config.dirs).toEqual({pid, wal: data, memtx: data, vinyl: data, log})
  })

  test('is Lua, with its library', async () => {
    const config = await load(`local fio = require('fio')
      default_cfg = {memtx_memory = 2ULL ^ 30}
      for _, key in ipairs({'wal_dir', 'log'}) do default_cfg[key] = fio.pathjoin('/srv', key:upper()) end`)
    expect(config).toMatchObject({dirs: {wal: '/srv/WAL_DIR', log: '/srv/LOG'}, defaults: {memtx_memory: 2 ** 30}})
  })

  test('reads the same without a Lua VM as with one', async () => {
    vi.stubEnv('CTL_TEST_ROOT', '/ünï')
    const source = Buffer.from(
      `local root = os.getenv('CTL_TEST_ROOT') .. "/\\x41\\65ж" local unset = os.getenv('CTL_TEST_UNSET') or [[
a\nb]]
      default_cfg = {wal_dir = root, ['log'] = unset, replication = {'a', 'b'}, n = 0x10 * 1.5e3, on = false or true, n = 3}
      instance_dir = root .. '/i'`,
    ).toString('latin1')
    expect(readLiteralConfig(source)).toEqual(await evaluateConfig('config.lua', source))
    expect(readLiteralConfig('instance_dir = [[a\r\nb]]')).toBeUndefined()
  })

  test.each([
    [
      'a byte-order mark, a shebang and CRLF',
      "\ufeff#!/usr/bin/env tarantool\r\n-- note\r\ninstance_dir = '/i'\r\n",
      'utf8',
    ],
    ['a comment in a legacy code page', "-- caf\u00e9\ninstance_dir = '/i'", 'latin1'],
  ])('may have %s', async (_, text, encoding) => {
    expect((await load(text, encoding)).instanceDir).toBe('/i')
  })

  test.each([
    ['default_cfg = {\n  wal_dir = "a"\n  log = "b"\n}', /config\.lua:3: '}' expected/],
    ['\nerror("no disk")', /config\.lua:2: no disk/],
    ['default_cfg = {listen = print}', /default_cfg\.listen cannot be a function/],
    ['default_cfg = {wal_dir = 5}', /wal_dir must be a string/],
    ['default_cfg = "x"', /default_cfg must be a table/],
    ['engine = "fast"', /engine must be "bundled" or "tarantool"/],
  ])('is refused for %j', async (text, cause) => {
    await expect(load(text)).rejects.toThrow(cause)
  })

  test.each(['\ufeff', ''])('is read in UTF-16', async (mark) => {
    expect((await load(`${mark}default_cfg = {username = 'zoë'}\r\n`, 'utf16le')).username).toBe('zoë')
  })

  test('is the first of --config, CTL_CONFIG, ./.tarantoolctl and the one in the home folder', async () => {
    const dir = tempDir()
    const places = {
      flag: 'flag/c',
      variable: 'variable/c',
      local: 'local/.tarantoolctl',
      home: 'home/.config/tarantool/tarantool',
    }
    for (const [name, path] of Object.entries(places)) {
      write(join(dirname(write(join(dir, path), '')), `${name}.lua`), '')
    }
    const found = async (cwd, env, ...args) =>
      JSON.parse((await ctl(['status', '--json', ...args], {cwd, env: {HOME: join(dir, 'home'), ...env}})).stdout)
        .instances[0].name
    const [local, variable] = [join(dir, 'local'), {CTL_CONFIG: '../variable/c'}]
    const names = await Promise.all([
      found(local, variable, '--config', '../flag/c'),
      found(local, variable),
      found(local),
      found(dir),
    ])
    expect(names).toEqual(Object.keys(places))
  })
})

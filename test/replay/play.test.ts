import {copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {describe, expect, test} from 'vitest'
import {runDocsCommands} from '../support/docs-page.js'
import {describeOnBothEngines, tarantoolIsAtLeast} from '../support/engines.js'
import {encodeLegacyLog, legacy} from '../support/log-files.js'
import {anyEngine, openInstance, openServer} from '../support/points.js'
import {ctl, ctlPath, run} from '../support/process.js'
import {evalOn} from '../support/raw-data.js'
import {runLua, startServer} from '../support/server.js'
import {makeSite} from '../support/site.js'
import {tempDir} from '../support/temp.js'

const FIRST_LOG = '00000000000000000000.xlog'
const makeSpace = (name = 'items', options = '') =>
  `box.schema.space.create('${name}', {${options}}):create_index('primary') local ${name} = box.space.${name}\n`

const select = (server, space = 'items') => evalOn(server.uri, `return box.space.${space}:select()`)

/** Runs the command that a stopped play printed, through a shell as a user would. */
function resume(stopped, ...more: string[]) {
  const command = /go on from there with: ctl (.*)/.exec(stopped.stderr)[1]
  return run('sh', ['-c', `'${process.execPath}' '${ctlPath}' ${[command, ...more].join(' ')}`])
}

/** The folder of a server that made `items` (LSN 1 to 3) and then ran `lua`. */
async function history(lua: string, cfg = '') {
  const dir = tempDir()
  await runLua(anyEngine, `box.cfg{${cfg}} ${makeSpace()} ${lua}`, dir)
  return dir
}
const target = (lua = '', engine = anyEngine) => startServer(engine, `${openServer()} ${makeSpace()} ${lua}`)

describeOnBothEngines('play', (engine) => {
  test('by name, brings every byte through the console of an instance that listens on nothing', async () => {
    const values = String.raw`local bytes = {}
      for code = 0, 255 do bytes[code + 1] = string.char(code) end
      local values = {table.concat(bytes), '"\nos.exit()\n', '\ros.exit()\r', '\\', '\\") os.exit() --', '1ULL // ~', ('\\\n'):rep(2e5)}`
    const source = await history(`${values} for id, value in ipairs(values) do items:insert{id, value} end`)
    const site = makeSite(engine, {copy: `box.cfg{} ${makeSpace()}`})
    await site.start('copy')
    expect(await site.ctl(['play', 'copy', source])).toMatchObject({exitCode: 0, stderr: ''})
    const check = `${values} for id, value in ipairs(values) do assert(box.space.items:get(id)[2] == value) end return #values`
    expect(await site.ctl(['eval', 'copy', '-e', check])).toMatchObject({
      exitCode: 0,
      stdout: expect.stringContaining('7'),
    })
  })

  test('stops at a refused row with its transaction undone, and the printed command goes on from there', async () => {
    const source = await history(`
      items:insert{1, 0}
      box.atomic(function() items:update(1, {{'+', 2, 1}}) items:insert{2, 'source'} end)
      items:insert{3, 'source'} items:insert{4}`)
    const server = await target(`items:insert{2, 'target'} items:insert{3, 'target'}`, engine)
    const stopped = await ctl(['play', server.uri, source, '--json'])
    // Newer servers log no counter of space ids.
    const lsn = tarantoolIsAtLeast(2, 11) ? 5 : 6
    expect(stopped.exitCode).toBe(1)
    expect(stopped.stderr).toMatch(new RegExp(`Duplicate key.*\\n {2}row: Insert, lsn: ${lsn}, .* \\[2, 'source'\\]`))
    expect(JSON.parse(stopped.stdout)).toMatchObject({complete: false, rows: 1, transactions: 1, error: {exitCode: 1}})
    expect(await select(server)).toEqual([
      [1, 0],
      [2, 'target'],
      [3, 'target'],
    ])

    const resumed = await resume(stopped, `--on-conflict replace --to ${lsn}`)
    expect(JSON.parse(resumed.stdout)).toMatchObject({complete: true, rows: 2, conflicts: 1})
    const rest = await ctl(['play', server.uri, source, '--from', String(lsn + 1), '--on-conflict', 'skip'])
    expect(rest.stdout).toContain('1 row met a duplicate key: skipped')
    expect(await select(server)).toEqual([[1, 1], [2, 'source'], [3, 'target'], [4]])
  })

  test('copies into a local instance that does not listen, which keeps its identity and its admin', async () => {
    const source = await history(`
      box.schema.user.passwd('admin', 'of the source')
      box.schema.user.grant('guest', 'read', 'universe')
      box.schema.user.create('ann') box.schema.user.grant('ann', 'create,read,write', 'universe')
      box.session.su('ann', function() box.schema.space.create('anns'):create_index('primary', {sequence = true}) end)
      box.space.anns:insert{box.NULL} box.snapshot()`)
    const site = makeSite(engine, {copy: `box.cfg{} box.schema.user.passwd('admin', 'of the target')`})
    await site.start('copy')
    const ask = async (lua) => JSON.parse((await site.ctl(['eval', 'copy', '--format', 'json', '-e', lua])).stdout)
    const identity = `return {box.space._cluster:select(), box.space._schema:get('cluster'), box.space._user:get(1)}`
    const before = await ask(identity)
    const dry = await site.ctl(['play', 'copy', source, '--show-system', '--dry-run'])
    const result = await site.ctl(['play', 'copy', source, '--show-system'])
    expect(dry.stdout).toBe(result.stdout.replace('applied', 'would apply'))
    expect(result).toMatchObject({exitCode: 0, stderr: expect.stringContaining('admin keeps its own password')})
    expect(await ask(identity)).toEqual(before)
    const facts = `{box.space.anns:insert{box.NULL}[1], box.schema.space.create('next').id, box.space._priv:get{0, 'universe', 0}[5]}`
    expect((await ask(`return ${facts}`)).flat()).toEqual([2, 514, 25])
  })
})

describe('play', () => {
  test('no bound cuts a transaction, and consecutive ranges take each row once', async () => {
    const source = await history(`
      items:insert{1, 0}
      box.atomic(function() for _ = 1, 3 do items:update(1, {{'+', 2, 1}}) end end)
      items:insert{2}`)
    const server = await target()
    const first = await ctl(['play', server.uri, source, '--to', '6'])
    expect(first.stderr).toContain('LSN 5 to 7 are one transaction')
    expect(await select(server)).toEqual([[1, 0]])
    await ctl(['play', server.uri, '-', '--from', '7', '--limit', '3'], {input: readFileSync(join(source, FIRST_LOG))})
    expect(await select(server)).toEqual([[1, 3]])
  })

  test('takes what a snapshot holds once, in any order of files, and plays a truncate', async () => {
    const source = await history(`
      items:insert{1, 0} items:update(1, {{'+', 2, 1}}) box.snapshot() items:update(1, {{'+', 2, 1}})
      ${makeSpace('carts')} carts:insert{1} carts:truncate() carts:insert{2}`)
    const server = await target(makeSpace('carts'))
    const files = readdirSync(source).filter((name) => /\.(snap|xlog)$/.test(name))
    const result = await ctl(['play', server.uri, ...files.reverse()], {cwd: source})
    expect(result.stdout).toContain('513 carts: 2 rows, 1 truncate')
    expect([await select(server), await select(server, 'carts')]).toEqual([[[1, 2]], [[2]]])
  })

  test('a space that is missing, or has another name, is an error until it is mapped', async () => {
    const source = await history(`items:insert{1} ${makeSpace('carts')} carts:insert{2}`)
    const server = await startServer(
      anyEngine,
      `${openServer()} ${makeSpace('other')} ${makeSpace('items', 'id = 600')}`,
    )
    const dry = await ctl(['play', server.uri, source, '--dry-run', '--json'])
    expect(dry.exitCode).toBe(1)
    expect(JSON.parse(dry.stdout).spaces.map(({name, status}) => [name, status])).toEqual([
      ['items', 'mismatch'],
      ['carts', 'missing'],
    ])
    const refused = await ctl(['play', server.uri, source, '--space', 'items'])
    expect(refused.stderr).toMatch(
      /space 512 \(items\) of the source is "other" in the target.*\n.*--map-space 512=600/,
    )
    const mistyped = await ctl(['play', server.uri, source, '--map-space', 'itmes=other'])
    expect(mistyped.stderr).toContain('no row to be played is in a space itmes')
    expect(await select(server, 'other')).toEqual([])

    await ctl(['play', server.uri, source, '--map-space', '512=600', '--map-space', 'carts=other'])
    expect([await select(server), await select(server, 'other')]).toEqual([[[1]], [[2]]])
  })

  test('damage or a missing log stops it before anything is sent, unless it is past the bound', async () => {
    const source = await history(`for id = 1, 60 do items:insert{id, 'some text'} end`, 'wal_max_size = 1500')
    const server = await target()
    const logs = readdirSync(source).filter((name) => name.endsWith('.xlog'))
    const second = readFileSync(join(source, logs[1]))
    writeFileSync(
      join(source, logs[1]),
      second.fill(0x78, second.lastIndexOf('some text'), second.lastIndexOf('some text') + 1),
    )
    expect(await ctl(['play', server.uri, source])).toMatchObject({
      exitCode: 4,
      stderr: expect.stringContaining('checksum'),
    })
    rmSync(join(source, logs[1]))
    expect(await ctl(['play', server.uri, source])).toMatchObject({
      exitCode: 4,
      stderr: expect.stringContaining('missing'),
    })
    expect(await select(server)).toEqual([])
    expect(await ctl(['play', server.uri, source, '--to', '5'])).toMatchObject({exitCode: 0})
    expect(await select(server)).toHaveLength(2)
  })

  test('for a user who may not execute it sends plain requests, says so once, and stops at the refused row', async () => {
    const source = await history(`
      items:insert{9} items:truncate() items:insert{1, 0}
      box.atomic(function() items:upsert({1, 0}, {{'+', 2, 1}}) items:insert{2, 'text'} end)
      items:update(1, {{'+', 2, 1}}) items:insert{3, 0} items:delete{3}`)
    const server = await target(`
      items:format({{'id', 'unsigned'}, {'count', 'unsigned', is_nullable = true}})
      box.schema.user.create('writer', {password = 'secret'})
      box.schema.user.grant('writer', 'read,write', 'space', 'items')`)
    const stopped = await ctl(['play', `writer:secret@${server.uri}`, source])
    expect(stopped.stderr.match(/not atomic/g)).toHaveLength(1)
    expect(stopped.stdout + stopped.stderr).not.toContain('secret')
    expect(await select(server)).toEqual([[1, 1]])

    await evalOn(server.uri, 'box.space.items:format({})')
    writeFileSync(join(source, 'password'), 'secret')
    expect(await resume(stopped, `--password-file ${source}/password`)).toMatchObject({exitCode: 0})
    expect(await select(server)).toEqual([
      [1, 2],
      [2, 'text'],
    ])
  })

  test('brings back a dropped space alone, with --space and --show-system', async () => {
    const source = await history(`items:insert{1} ${makeSpace('carts')} carts:insert{2} carts:drop()`)
    const server = await startServer(anyEngine, openServer())
    copyFileSync(join(source, FIRST_LOG), join(source, 'renamed'))
    await ctl(['play', server.uri, join(source, 'renamed'), '--space', 'carts', '--show-system', '--to', '8'])
    expect(await evalOn(server.uri, 'return {box.space.items == nil, box.space.carts:select()}')).toEqual([true, [[2]]])
  })

  test("gives the fields of Tarantool 1.5 the types of the target's format and indexes", async () => {
    const {uint32, tuple, field} = legacy
    const request = (type, ...body) => [type, uint32(0), uint32(0), ...body]
    const add = (amount) => [uint32(1), Buffer.of(1), field(uint32(amount))]
    const path = join(tempDir(), 'old.xlog')
    writeFileSync(
      path,
      encodeLegacyLog([
        request(13, tuple(uint32(1), uint32(10), 'word')),
        request(13, tuple(uint32(2), uint32(0))),
        request(
          19,
          tuple(uint32(1)),
          uint32(3),
          ...add(5),
          ...add(2 ** 32 - 1),
          uint32(3),
          Buffer.of(0),
          field('more'),
        ),
        request(21, tuple(uint32(2))),
        request(13, tuple('seven', uint32(0))),
      ]),
    )
    const server = await target(`items:format({{'id', 'any'}, {'count', 'unsigned'}})`)
    const result = await ctl(['play', server.uri, path, '--map-space', '0=items'])
    expect(result.stderr).toMatch(/field 1 has 5 bytes, which cannot be the unsigned.*\n {2}row: Insert, lsn: 6/)
    expect(await select(server)).toEqual([[1, 14, 'word', 'more']])
  })

  test('the commands of the docs run', async () => {
    const site = makeSite(anyEngine, {copy: 'box.cfg{}'})
    const uri = openInstance(site, 'shop')
    await site.start('shop', 'copy')
    await evalOn(uri, `${makeSpace('carts')} for id = 1, 4 do carts:insert{id} end`)
    const {stdout} = await runDocsCommands('replaying.md', {cwd: site.dir})
    expect(stdout).toMatch(/512 carts: 4 rows, a new space\n(Insert.*\n){2}Insert.*\[3\]$/)
  })
})

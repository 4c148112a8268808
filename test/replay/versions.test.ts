import {readdirSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {describeOnBothEngines, describeWithTarantool, tarantoolIsAtLeast} from '../support/engines.js'
import {openServer} from '../support/points.js'
import {ctl, projectRoot} from '../support/process.js'
import {evalOn, rawData} from '../support/raw-data.js'
import {runLua, startServer} from '../support/server.js'
import {tempDir} from '../support/temp.js'

const shop = (version: string) => join(projectRoot, 'test/fixtures/tarantool', version, 'shop')
const spaces = (...names) => names.map((name) => `box.schema.space.create('${name}'):create_index('primary')`).join(' ')

async function play(uri: string, ...args: string[]) {
  const result = await ctl(['play', uri, ...args])
  expect(result.exitCode, result.stderr).toBe(0)
  return result
}

async function runPrinted(uri: string, ...args: string[]) {
  await evalOn(uri, (await ctl(['cat', ...args, '--format', 'lua'])).stdout)
}

test.each(['2.11', '3.8'])('--space knows the names of %s, after an update by a path too', async (version) => {
  const rows = async (name) => (await ctl(['cat', shop(version), '--space', name])).stdout.split('\n')
  expect((await rows('checked'))[0]).toContain('[1, 1]')
  expect((await rows('items')).at(-1)).toContain('milk')
})

describeOnBothEngines('data of other versions', (engine) => {
  const isNewer = (version) => engine === 'bundled' || !tarantoolIsAtLeast(...version.split('.').map(Number))

  test('1.10 arrives with its functions, users, roles, grants and sequences, also in two plays', async () => {
    const {uri} = await startServer(engine, openServer())
    await play(uri, shop('1.10'), '--show-system', '--to', '15')
    await play(uri, shop('1.10'), '--show-system', '--from', '16')
    const facts = `
      local function on_price(name)
        local key = {box.space._user.index.name:get(name).id, 'function', box.space._func.index.name:get('price').id}
        return box.space._priv:get(key)[5]
      end
      return {on_price('clerk'), on_price('ann'), box.space.items:insert{box.NULL, 'new'}[1]}`
    expect(await evalOn(uri, facts)).toEqual([4, 4, 3])
    expect(await evalOn(`ann:secret@${uri}`, 'return 1').catch((error) => error.message)).toContain(
      "denied for user 'ann'",
    )
  })

  for (const [version, lacking] of [
    ['2.11', '"foreign_key"'],
    ['3.8', 'persistent triggers'],
  ]) {
    test(`${version} is ${isNewer(version) ? 'refused before anything is written' : 'copied'}`, async () => {
      const {uri} = await startServer(engine, openServer())
      if (!isNewer(version)) {
        await play(uri, shop(version), '--show-system')
        const lua = 'return {box.space.staff:select(), box.space.items:get(1), box.space.checked:get(2)}'
        const expected = [[[1, 2], [2]], [1, 'tea'], ...(version === '3.8' ? [[2, 11]] : [])]
        return expect(await evalOn(uri, lua)).toEqual(expected)
      }
      const before = await evalOn(uri, 'return box.info.signature')
      const result = await ctl(['play', uri, shop(version), '--show-system'])
      expect(result).toMatchObject({exitCode: 1, stderr: expect.stringContaining(lacking)})
      expect(await evalOn(uri, 'return box.info.signature')).toBe(before)
    })
  }

  test.each(['2.11', '3.8'])(
    'every type of value of %s is stored alike by play and by printed Lua',
    async (version) => {
      const schema = `${openServer()} ${spaces('items', 'staff', 'values')}`
      const [played, printed] = [await startServer(engine, schema), await startServer(engine, schema)]
      await play(played.uri, shop(version), '--space', 'values')
      await runPrinted(printed.uri, shop(version), '--space', 'values')
      const {values} = (await rawData(printed.uri)).tuples
      expect([values.length, values[0]]).toEqual([5, '9201ca3dcccccd'])
      expect(values).toEqual((await rawData(played.uri)).tuples.values)
    },
  )
})

const LINKED = `
  local function link(space, other)
    box.space[space]:format{{'id', 'unsigned'},
      {'other', 'unsigned', is_nullable = true, foreign_key = {space = other, field = 'id'}}}
  end
  ${spaces('first', 'second')} link('first', 'second') link('second', 'first')`

function rulesSuite() {
  test.each([
    ['makes the spaces', '', ['--show-system']],
    ['finds them there', LINKED, []],
  ])('a cycle of foreign keys loads when play %s, and a stop says what is left', async (_, schema, flags) => {
    const source = await startServer(
      'tarantool',
      `${openServer()} ${LINKED}
      box.space.first:insert{1} box.space.second:insert{1, 1, ('x'):rep(5000)} box.space.first:replace{1, 1} box.snapshot()`,
    )
    const {uri} = await startServer('tarantool', `${openServer('memtx_max_tuple_size = 4000')} ${schema}`)
    const stopped = await ctl(['play', uri, source.dir, ...flags])
    expect(stopped.stderr).toMatch(/until the play is resumed: first/)
    await evalOn(uri, 'box.cfg{memtx_max_tuple_size = 9000}')
    await play(uri, source.dir, ...flags, '--resume', /--resume (\S+)/.exec(stopped.stderr)[1])
    const [copy, original] = [await rawData(uri), await rawData(source.uri)]
    expect(copy).toEqual(original)
    const keys = 'return box.space._schema:pairs():map(function(tuple) return tuple[1] end):totable()'
    expect(await evalOn(uri, keys)).toEqual(await evalOn(source.uri, keys))
  })

  test('a schema of this version with nothing new in it plays into the bundled engine', async () => {
    const source = tempDir()
    await runLua(
      'tarantool',
      `box.cfg{} ${spaces('items')} box.schema.func.create('first') box.schema.user.create('ann')
      box.space.items:create_index('name', {parts = {{2, 'string', is_nullable = true}}})
      box.schema.user.grant('ann', 'execute', 'function', 'first') box.snapshot()`,
      source,
    )
    const {uri} = await startServer('bundled', openServer())
    await play(uri, source, '--show-system')
    const granted = `return box.space._priv:get{32, 'function', box.space._func.index.name:get('first').id}[5]`
    expect(await evalOn(uri, granted)).toBe(4)
  })
}

const actingSchema = (engine: string, options: string) => `
  box.schema.space.create('items', {engine = '${engine}'}):create_index('primary')
  box.schema.space.create('audit', {engine = '${engine}'}):create_index('primary')
  box.schema.user.create('ann') box.schema.user.grant('ann', 'read,write', 'space')
  if is_source then box.space.items:insert{0, 0} box.space.items:upsert({9, 0, box.NULL}, {}) end
  box.space.items:format{{'id', 'unsigned'}, {'count', 'unsigned'}, {'note', 'string', is_nullable = true, default = 'new'}}
  box.space.items:create_index('note', {parts = {'note'}})
  box.schema.func.create('bump', {trigger = 'box.space.items.before_replace', ${options},
    body = [[function(_, new) return new:update{{'+', 2, 1}} end]]})
  box.schema.func.create('count', {trigger = 'box.before_commit.space.items',
    body = [[function() box.space.audit:upsert({1, 1}, {{'+', 2, 1}}) end]]})`

/** Printed Lua knows only of the defaults that the source had at each row, as those of a snapshot are. */
async function runPrintedSnapshot(uri: string, dir: string) {
  await evalOn(`unix/:${dir}/iproto.sock`, 'box.snapshot()')
  await runPrinted(
    uri,
    join(
      dir,
      readdirSync(dir).findLast((name) => name.endsWith('.snap')),
    ),
  )
}

function actingSuite() {
  test.each([
    ['memtx', 'is_sandboxed = false', play],
    ['vinyl', 'setuid = true', play],
    ['memtx', 'is_sandboxed = true', runPrintedSnapshot],
  ])('on %s with %s, defaults and triggers skip logged rows, and no others', async (engine, options, replay) => {
    const schema = `${openServer()} ${actingSchema(engine, options)}`
    const source = await startServer('tarantool', `local is_source = true ${schema} box.space.items:insert{1, 10}`)
    const {uri} = await startServer('tarantool', schema)
    await replay(uri, source.dir)
    expect((await rawData(uri)).tuples).toEqual((await rawData(source.uri)).tuples)
    const write = `box.session.su('ann', box.space.items.replace, box.space.items, {1, 20})
      return {box.space.items:get(1), box.space.audit:get(1)}`
    expect(await evalOn(uri, write)).toEqual([
      [1, 21, 'new'],
      [1, 2],
    ])
    await evalOn(uri, `box.func.bump:drop()`)
    expect(await evalOn(uri, 'return box.space.items:replace{1, 5}')).toEqual([1, 5, 'new'])
  })
}

// CI has only 2.6; put a newer server first on PATH to run these.
if (tarantoolIsAtLeast(2, 11)) describeWithTarantool('constraints and foreign keys', rulesSuite)
if (tarantoolIsAtLeast(3, 1)) describeWithTarantool('defaults and persistent triggers', actingSuite)

import {expect, test} from 'vitest'
import {describeWithTarantool, isNewerTarantool, NEWER_DATA_REFUSAL} from '../../support/engines.js'
import {waitFor} from '../../support/process.js'
import {evalOn} from '../../support/raw-data.js'
import {runLua, startServer} from '../../support/server.js'
import {tempDir} from '../../support/temp.js'

const PRELUDE = `
  fiber, su = require('fiber'), box.session.su
  box.cfg{listen = 'unix/:./s.sock'}
  user, role = box.schema.user, box.schema.role
  function connect(name, password)
    return require('net.box').connect(box.cfg.listen, {user = name, password = password or name})
  end
  function account(name, ...)
    user.create(name, {password = name})
    if ... then user.grant(name, ...) end
  end
  function try(...) print((tostring(select(2, pcall(...)) or 'done'))) end
`
const linesOf = async (lua, dir?) => (await runLua('bundled', PRELUDE + lua, dir)).split('\n')
const denied = (access, object, name) => `${access} access to ${object} is denied for user '${name}'`
const DROPPED = 'The user of this session is not found: it was dropped, so sign in again'

const CALL_BUILTINS = `
  local guest = connect()
  try(guest.call, guest, 'LUA', {'return 1'})
  try(guest.call, guest, 'box.schema.user.info', {'admin'})
  print(#guest:call('box.schema.user.info'), #guest:call('box.schema.user.info', {'guest'}))
  account('dev', 'execute', 'function', 'LUA')
  print(connect('dev'):call('LUA', {'return box.session.effective_user()'}))`
const BUILTIN_RESULTS = [denied('Execute', "function 'LUA'", 'guest'), "User 'admin' is not found", '2\t2', 'dev']

test('the built-in functions lend no rights', async () => {
  expect(await linesOf(CALL_BUILTINS)).toEqual(BUILTIN_RESULTS)
})

describeWithTarantool('a folder that Tarantool made', () => {
  test('lends no rights through the built-in functions either', async () => {
    const dir = tempDir()
    await runLua('tarantool', 'box.cfg{}', dir)
    const lines = linesOf(CALL_BUILTINS, dir)
    if (isNewerTarantool) await expect(lines).rejects.toThrow(NEWER_DATA_REFUSAL)
    else expect(await lines).toEqual(BUILTIN_RESULTS)
  })
})

test('whatever acted as a dropped user does not become the next user with its id', async () => {
  const lines = await linesOf(`
    local s = box.schema.space.create('s') s:create_index('pk')
    account('old', 'read,write,execute', 'universe')
    local paused, gate, id = fiber.channel(3), fiber.channel(), box.space._user.index.name:get('old')[1]
    function pause() paused:put(true) gate:get() end
    local session = connect('old')
    local remote_space = session.space.s
    local waiting = {
      session:eval('pause() return box.space.s:len()', {}, {is_async = true}),
      session:eval('su("admin", pause) return box.space.s:len()', {}, {is_async = true}),
    }
    paused:get() paused:get()
    local trigger = box.session.on_auth(pause)
    local late = fiber.new(connect, 'old') late:set_joinable(true)
    paused:get() box.session.on_auth(nil, trigger)

    user.drop('old') account('new', 'super')
    print(box.space._user.index.name:get('new')[1] == id)
    for _ = 1, 3 do gate:put(true) end
    for _, request in ipairs(waiting) do print((select(2, request:wait_result()))) end
    print(select(2, late:join()).error)
    try(session.eval, session, 'return 1')
    try(remote_space.insert, remote_space, {1})`)
  expect(lines).toEqual(['true', DROPPED, DROPPED, DROPPED, DROPPED, DROPPED])
})

test('an open session follows grants, revokes and a drop that is rolled back', async () => {
  const lines = await linesOf(`
    role.create('runner') role.grant('runner', 'execute', 'universe') account('ann', 'runner')
    local ann = connect('ann')
    box.begin() user.drop('ann') box.rollback()
    try(ann.eval, ann, 'return box.session.user()')
    role.revoke('runner', 'execute', 'universe')
    try(ann.eval, ann, 'return 1')`)
  expect(lines).toEqual(['ann', denied('Execute', "universe ''", 'ann')])
})

test('making or altering an object gives no more than that', async () => {
  const lines = await linesOf(`
    account('boss', 'create', 'user')
    for _, name in ipairs{'_user', '_priv', '_space'} do user.grant('boss', 'read,write', 'space', name) end
    su('boss', account, 'made')
    try(su, 'boss', user.passwd, 'made', 'x')
    try(su, 'boss', user.grant, 'boss', 'alter', 'user', 'made')
    user.grant('boss', 'alter', 'user', 'made')
    try(su, 'boss', user.passwd, 'made', 'x')

    local s, boss_id = box.schema.space.create('s'), box.space._user.index.name:get('boss')[1]
    user.grant('boss', 'alter', 'space', 's')
    try(su, 'boss', function() box.space._space:update(s.id, {{'=', 2, boss_id}}) end)

    role.create('team') user.grant('made', 'team')
    try(box.space._user.index.name.delete, box.space._user.index.name, 'team')`)
  expect(lines).toEqual([
    denied('Alter', "user 'made'", 'boss'),
    denied('Grant', "user 'made'", 'boss'),
    'done',
    denied('Grant', "space 's'", 'boss'),
    "Failed to drop user or role 'team': the user has objects",
  ])
})

test('a new user does not own what a dropped one made', async () => {
  const lines = await linesOf(`
    account('kept') account('maker')
    local maker_id = box.space._user.index.name:get('maker')[1]
    box.space._user.index.name:update('kept', {{'=', 2, maker_id}})
    user.drop('maker') account('next')
    print(su('next', user.exists, 'kept'))`)
  expect(lines).toEqual(['false'])
})

test('signing in does not tell which names exist', async () => {
  const lines = await linesOf(`
    account('ann') account('off') user.disable('off')
    local heard = {}
    box.session.on_auth(function(name, ok) table.insert(heard, name .. ' ' .. tostring(ok)) end)
    for _, name in ipairs{'ann', 'off', 'public', 'nobody'} do print(connect(name, 'wrong').error) end
    print(table.concat(heard, ', '))
    print(connect('off').error)`)
  expect(lines).toEqual([
    ...['ann', 'off', 'public', 'nobody'].map((name) => `Incorrect password supplied for user '${name}'`),
    'ann false, off false, public false, nobody false',
    denied('Session', "universe ''", 'off'),
  ])
})

test('a guest cannot write to the log through the spaces that are open to all', async () => {
  const lines = await linesOf(`
    local s = box.schema.space.create('s') s:create_index('pk') s:truncate()
    local lsn, open = box.info.lsn, connect().space
    for _, space in ipairs{open._truncate, open._collation} do
      try(space.delete, space, space.name == '_truncate' and s.id or 9999)
      try(space.update, space, 9999, {{'=', 2, 1}})
    end
    try(open._collation.insert, open._collation, {9999, 'mine', 'not even a row'})
    print(box.info.lsn - lsn)
    user.grant('guest', 'write', 'space', 's')
    try(su, 'guest', s.truncate, s)`)
  expect(lines).toEqual([
    denied('Write', "space '_space'", 'guest'),
    "Space '9999' does not exist",
    denied('Drop', "collation ''", 'guest'),
    denied('Alter', "collation ''", 'guest'),
    denied('Create', "collation 'mine'", 'guest'),
    '0',
    'done',
  ])
})

test("a transaction's triggers run as its user", async () => {
  const lines = await linesOf(`
    local s = box.schema.space.create('s') s:create_index('pk') account('ann', 'write', 'space', 's')
    -- With another fiber ready, the commit ends outside this one.
    fiber.new(function() end)
    su('ann', box.atomic, function()
      box.on_commit(function() print(box.session.effective_user()) end)
      s:insert{1}
    end)`)
  expect(lines).toEqual(['ann'])
})

test('a subscribed replica gets no row after its right is revoked', async () => {
  const master = await startServer(
    'bundled',
    `box.cfg{replication_timeout = 0.1}
    box.schema.user.grant('guest', 'replication') box.schema.user.grant('guest', 'execute', 'universe')
    box.schema.space.create('s'):create_index('pk')`,
  )
  const replica = await startServer('bundled', `box.cfg{replication = '${master.uri}', replication_timeout = 0.1}`)
  await evalOn(
    master.uri,
    `box.session.su('admin') box.schema.user.revoke('guest', 'replication') box.space.s:insert{1}`,
  )
  const refusal = () => evalOn(replica.uri, 'return box.info.replication[1].upstream.message')
  await waitFor(async () => (await refusal())?.includes('Read access to universe'))
  expect(await evalOn(replica.uri, `return box.session.su('admin', box.space.s.len, box.space.s)`)).toBe(0)
})

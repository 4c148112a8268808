import {expect, test} from 'vitest'
import {cluster, clusterSite, describeClusterEngines} from './site.js'

const withCredentials = (credentials) => cluster({credentials, iproto: {listen: [{uri: 'unix/:./a.sock'}]}})
const on = (permissions, ...spaces) => ({permissions, spaces})

/** What a user can do with each space: r, w, or neither. */
const rights = (user, password) => `
  local link = require('net.box').connect('unix/:./a.sock', {user = '${user}', password = '${password}'})
  if not link:is_connected() then return 'refused' end
  local rights = {}
  for _, name in ipairs({'books', 'notes'}) do
    local space = link.space[name] or {}
    rights[name] = (pcall(space.select, space) and 'r' or '') .. (pcall(space.replace, space, {1}) and 'w' or '')
  end
  link:close()
  return rights`
const makeSpaces = `for _, name in ipairs({'books', 'notes'}) do box.schema.space.create(name):create_index('pk') end`

describeClusterEngines('credentials', (engine) => {
  test('wait for their objects, follow each reload, and leave alone what was granted by hand', async () => {
    const roles = {reader: {privileges: [on(['read'], 'books')]}}
    const ann = {password: 'one', roles: ['reader'], privileges: [on(['read', 'write'], 'notes')]}
    const site = clusterSite(engine, withCredentials({roles, users: {ann, bob: {password: 'b'}}}))
    let a = await site.start('a')
    const {status, alerts} = await a.call('return config:info()')
    expect([status, alerts.length]).toEqual(['check_warnings', 2])
    expect(alerts.map(({message}) => message).join()).toContain(
      'box.schema.role.grant("reader", "read", "space", "books") has failed',
    )
    await a.call(makeSpaces)
    await a.until('return config:info().status', 'ready')
    await a.until(rights('ann', 'one'), {books: 'r', notes: 'rw'})

    await a.call(`box.schema.user.grant('ann', 'read', 'space', 'notes') box.schema.user.create('carl')`)
    await a.stop()
    a = await site.start('a')
    await a.until('return box.info.ro', false)
    const lsn = await a.call('return box.info.lsn')
    await a.reload()
    expect(await a.call('return box.info.lsn')).toBe(lsn)

    site.configure(withCredentials({users: {ann: {password: 'two'}}}))
    expect(await a.reload()).toBe(true)
    expect(await a.call(rights('ann', 'one'))).toBe('refused')
    expect(await a.call(rights('ann', 'two'))).toEqual({books: '', notes: 'r'})
    const exist = `local s = box.schema return {s.user.exists('bob'), s.role.exists('reader'), s.user.exists('carl')}`
    expect(await a.call(exist)).toEqual([false, false, true])

    site.configure(withCredentials({users: {ann: {privileges: [{permissions: ['read'], functions: ['all']}]}}}))
    expect(await a.reload()).toMatch(/Unsupported function privilege 'read'/)
  })
})

test('on the bundled engine, a user who leaves the config loses its password and not its spaces', async () => {
  const site = clusterSite('bundled', withCredentials({users: {ann: {password: 'one', roles: ['super']}}}))
  const a = await site.start('a')
  await a.call(`box.session.su('ann', function() ${makeSpaces} box.space.books:insert({7}) end)`)
  site.configure(withCredentials({users: {}}))
  await a.reload()
  expect(await a.call(rights('ann', 'one'))).toBe('refused')
  expect(await a.call('return box.space.books:len()')).toBe(1)
  expect(await a.call('return config:info().alerts[1].message')).toContain('"ann" has left the config')
})

test("on the bundled engine, a client's reload or broadcast gives its session no rights", async () => {
  const ann = {password: 'one', privileges: [{permissions: ['execute'], universe: true}]}
  const a = await clusterSite('bundled', withCredentials({users: {ann}})).start('a')
  await a.call(`box.watch('ping', function(_, value) if value then seen = box.space._user:len() end end)`)
  const asAnn = `require('config'):reload() box.broadcast('ping', 1) require('fiber').yield() return box.session.effective_user()`
  expect(await a.call(`return require('net.box').connect('ann:one@unix/:./a.sock'):eval([[${asAnn}]])`)).toBe('ann')
  await a.until('return seen ~= nil', true)
})

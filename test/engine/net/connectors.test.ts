import Driver from 'tarantool-driver'
import {expect, onTestFinished, test} from 'vitest'
import {describeWithTarantool} from '../../support/engines.js'
import {evalOn} from '../../support/raw-data.js'
import {runLua, startServer} from '../../support/server.js'

const SCRIPT = `
  box.cfg{}
  box.cfg{listen = {box.cfg.listen, {uri = '127.0.0.1:0', params = {transport = 'plain'}}}}
  box.schema.user.grant('guest', 'execute', 'universe')
  box.schema.user.create('ann', {password = 'secret'})
  box.schema.user.grant('ann', 'super')
  local people = box.schema.space.create('people', {format = {{'id', 'unsigned'}, {'name', 'string'}, {'age', 'unsigned'}}})
  people:create_index('primary')
  people:create_index('age', {parts = {'age'}, unique = false})
  function add(a, b) return a + b end
`

test('tarantool-driver works unmodified', async () => {
  const {uri} = await startServer('bundled', SCRIPT)
  const port = Number((await evalOn(uri, 'return box.info.listen[2]')).split(':')[1])
  const driver = new Driver({host: '127.0.0.1', port, username: 'ann', password: 'secret', lazyConnect: true})
  onTestFinished(() => driver.disconnect())
  await driver.connect()
  expect(await driver.ping()).toBe(true)
  expect(await driver.insert('people', [1, 'Ann', 30])).toEqual([[1, 'Ann', 30]])
  await Promise.all([2, 3].map((id) => driver.replace('people', [id, 'Twin', 20])))
  expect(await driver.update('people', 'primary', [1], [['+', 2, 1]])).toEqual([[1, 'Ann', 31]])
  await driver.upsert('people', [['=', 1, 'Bob']], [2, 'unused', 0])
  expect(await driver.delete('people', 'primary', [3])).toEqual([[3, 'Twin', 20]])
  expect(await driver.select('people', 'age', 10, 0, 'ge', [20])).toEqual([
    [2, 'Bob', 20],
    [1, 'Ann', 31],
  ])
  expect(await driver.call('add', 2, 3)).toEqual([[5]])
  // As the net.box of Tarantool 3 asks for a count.
  expect(await driver.call('box.space["people"].index[1]:count', 31)).toEqual([[1]])
  expect(await driver.eval('return box.session.user()')).toEqual(['ann'])
  await expect(driver.insert('people', [1, 'Again', 1])).rejects.toThrow(/Duplicate key exists/)
})

describeWithTarantool("Tarantool's own net.box", () => {
  test('works unmodified', async () => {
    const {uri} = await startServer('bundled', SCRIPT)
    const address = await evalOn(uri, 'return box.info.listen[2]')
    const printed = await runLua(
      'tarantool',
      `local net_box, json = require('net.box'), require('json')
      local function show(...) print(json.encode({...})) end
      local remote = net_box.connect('ann:secret@${address}')
      local people = remote.space.people
      show(remote:ping(), people:insert{1, 'Ann', 30}.name, people:update(1, {{'+', 'age', 1}}))
      people:upsert({2, 'Bob', 20}, {})
      show(people.index.age:select(20, {iterator = 'GE'}), people.index.age:count(), people:delete(2), people:get(2) == nil)
      show(remote:call('add', {2, 3}), remote:call('add', {1, 1}, {is_async = true}):wait_result())
      remote:eval('box.session.push("pushed")', {}, {on_push = function(_, message) show(message) end})
      local _, failure = pcall(people.insert, people, {1, 'Again', 1})
      show(failure.code, failure.type)
      remote:eval('box.schema.space.create("later"):create_index("primary")')
      show(remote:ping(), remote.space.later:select())
      show(net_box.connect('ann:wrong@${address}').error, net_box.connect('${address}').space.people == nil)`,
    )
    expect(printed.split('\n').map((line) => JSON.parse(line))).toEqual([
      [true, 'Ann', [1, 'Ann', 31]],
      [
        [
          [2, 'Bob', 20],
          [1, 'Ann', 31],
        ],
        2,
        [2, 'Bob', 20],
        true,
      ],
      [5, [2]],
      ['pushed'],
      [3, 'ClientError'],
      [true, []],
      ["Incorrect password supplied for user 'ann'", true],
    ])
  })
})

import {expect, test} from 'vitest'
import {describeOnBothEngines} from '../../support/engines.js'
import {waitFor} from '../../support/process.js'
import {evalOn} from '../../support/raw-data.js'
import {runLua, startServer} from '../../support/server.js'

const OPEN_SERVER = `box.cfg{} box.schema.user.grant('guest', 'super', nil, nil, {if_not_exists = true})`

describeOnBothEngines('net.box', (engine) => {
  test('fails the requests in flight when its server dies, and reconnects when it is back', async () => {
    const far = await startServer(engine, OPEN_SERVER)
    const near = await startServer(
      engine,
      `${OPEN_SERVER}
      events, remote = {}, require('net.box').connect('${far.uri}', {reconnect_after = 0.02})
      remote:on_disconnect(function() table.insert(events, 'lost') end)
      remote:on_connect(function() table.insert(events, 'back') end)
      pending = remote:eval('require("fiber").sleep(600)', {}, {is_async = true})
      remote:ping()`,
    )
    await far.stop('SIGKILL')
    expect(await evalOn(near.uri, 'return select(2, pending:wait_result()).code == box.error.NO_CONNECTION')).toBe(true)

    const again = await startServer(engine, OPEN_SERVER, far.dir)
    await waitFor(() => evalOn(near.uri, `return remote.state == 'active'`))
    expect(await evalOn(near.uri, `return {events, remote:eval('return box.info.pid')}`)).toEqual([
      ['lost', 'back'],
      again.pid,
    ])
  })
})

test('a dropped connection is closed, a waiting fiber can be cancelled, and a trigger may send requests', async () => {
  const output = await runLua(
    'bundled',
    `local fiber, net_box = require('fiber'), require('net.box')
    box.cfg{listen = 'unix/:./s.sock'} box.schema.user.grant('guest', 'super')
    local closed = false
    box.session.on_disconnect(function() closed = true end)
    net_box.connect(box.cfg.listen)
    while not closed do collectgarbage() fiber.sleep(0.01) end

    local remote = net_box.connect(box.cfg.listen, {wait_connected = false})
    remote:on_connect(function() print(remote:eval('return "from the trigger"')) end)
    remote:wait_connected()
    local waiter = fiber.create(function()
      fiber.self():set_joinable(true)
      remote:eval('require("fiber").sleep(600)')
    end)
    waiter:cancel()
    print(waiter:join())`,
  )
  expect(output).toBe('from the trigger\nfalse\tfiber is cancelled')
})

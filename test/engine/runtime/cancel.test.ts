import {execFileSync} from 'node:child_process'
import {expect, test} from 'vitest'
import {runLua} from '../../support/server.js'
import {tempDir} from '../../support/temp.js'

/** Each would wait for minutes, or for ever. */
const WAITS = {
  sleep: 'fiber.sleep(600)',
  yield: 'while true do fiber.yield() end',
  'in a coroutine': 'coroutine.wrap(fiber.sleep)(600)',
  condition: 'local cond = fiber.cond() while true do cond:wait() end',
  'channel get': 'fiber.channel():get()',
  'channel put': 'fiber.channel():put(1, 600)',
  join: 'local other = fiber.new(fiber.sleep, 600) other:set_joinable(true) other:join()',
  wait_rw: 'box.ctl.wait_rw()',
  once: "box.once('key', print)",
  'socket read': 'dial():read(1)',
  'socket write': "dial():write(('x'):rep(1e7))",
  'socket readable': 'dial():readable()',
  iowait: "socket.iowait(dial():fd(), 'r')",
  'pipe read': "fio.open('empty', {'O_RDWR'}):read(1)",
  'pipe write': "fio.open('full', {'O_RDWR'}):write(('x'):rep(1e6))",
  'net.box connect': "net.connect('unix/:./mute.sock', {connect_timeout = 600})",
  'net.box state': "remote:wait_state('closed')",
  'net.box request': "remote:eval('fiber.sleep(600)')",
  'net.box future': "remote:eval('fiber.sleep(600)', {}, {is_async = true}):wait_result()",
  'net.box pushes': "for _ in remote:eval('fiber.sleep(600)', {}, {is_async = true}):pairs() do end",
  'box.cfg peers': "peers = peers + 1 box.cfg{replication = ('unix/:./none%d.sock'):format(peers)}",
  snapshot: 'while true do if not box.info.gc().checkpoint_is_in_progress then box.snapshot() end fiber.yield() end',
}

test('a cancellation ends every kind of wait, whether it comes during the wait or before it', async () => {
  const dir = tempDir()
  execFileSync('mkfifo', ['empty', 'full'], {cwd: dir})
  const waits = Object.entries(WAITS).map(([name, lua]) => `{'${name}', function() ${lua} end}`)
  const output = await runLua(
    'bundled',
    `fiber, fio, net, socket, peers = require('fiber'), require('fio'), require('net.box'), require('socket'), 0
    box.cfg{listen = 'unix/:./s.sock', replication_connect_timeout = 600} box.schema.user.grant('guest', 'super')
    remote = net.connect(box.cfg.listen)
    socket.tcp_server('unix/', './mute.sock', function() fiber.sleep(600) end)
    function dial() return socket.tcp_connect('unix/', './mute.sock') end
    local function check(name, wait)
      for _, is_early in ipairs{true, false} do
        local outcome
        local worker = fiber.new(function() outcome = tostring(select(2, pcall(wait))) end)
        if not is_early then fiber.sleep(0.02) end
        if not outcome then worker:cancel() else outcome = 'did not wait' end
        local deadline = fiber.clock() + 5
        while not outcome and fiber.clock() < deadline do fiber.sleep(0.001) end
        print(name .. ': ' .. tostring(outcome):gsub('.*: ', ''))
      end
    end
    check('wait_ro', box.ctl.wait_ro)
    box.cfg{read_only = true}
    for _, entry in ipairs{${waits.join(',\n')}} do check(unpack(entry)) end
    print(box.cfg.replication[1])`,
    dir,
  )
  const ended = ['wait_ro', ...Object.keys(WAITS)].flatMap((name) => Array(2).fill(`${name}: fiber is cancelled`))
  expect(output.split('\n')).toEqual([...ended, 'unix/:./none2.sock'])
})

test('a fiber that knows of its cancellation can still sleep and join, to clean up', async () => {
  const output = await runLua(
    'bundled',
    `local fiber = require('fiber')
    local child = fiber.new(function() fiber.sleep(0.1) return 'result' end) child:set_joinable(true)
    local parent = fiber.create(function()
      pcall(child.join, child)
      local start = fiber.clock()
      pcall(fiber.sleep, 0.02)
      print(fiber.clock() - start >= 0.02, child:join())
    end)
    parent:set_joinable(true) parent:cancel() parent:join()`,
  )
  expect(output).toBe('true\ttrue\tresult')
})

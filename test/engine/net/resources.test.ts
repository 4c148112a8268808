import {existsSync, readFileSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, onTestFinished, test} from 'vitest'
import {RequestType as Type} from '../../../src/iproto/constants.js'
import {FrameReader} from '../../../src/iproto/frames.js'
import {enginePath, run, waitFor} from '../../support/process.js'
import {evalOn} from '../../support/raw-data.js'
import {runLua, startServer} from '../../support/server.js'
import {tempDir} from '../../support/temp.js'
import {frame, hex, map, openWire, request} from './wire.js'

const peakMiB = (pid) => Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024
const uint32 = (value) => hex(value.toString(16).padStart(8, '0'))
const repeated = (count, item) => Buffer.concat([hex('dd'), uint32(count), Buffer.alloc(count * item.length, item)])

/** A call, or an eval, with one encoded argument. */
function withArgument(type, text, argument) {
  const named = map(type === Type.eval ? {expression: text} : {functionName: text}).subarray(1)
  return frame(map({type, sync: 1}), hex('82'), named, hex('21 91'), argument)
}

test('arguments cost nothing before the check of rights, and stay in proportion after it', async () => {
  const server = await startServer(
    'bundled',
    `box.cfg{} function size(list) return #list end
    box.schema.func.create('size') box.schema.user.grant('guest', 'execute', 'function', 'size')`,
  )
  const wire = await openWire(server.socket)
  const before = peakMiB(server.pid)
  const tables = repeated(8e6, hex('80'))
  for (const type of [Type.call, Type.call16, Type.eval]) {
    expect((await wire.ask(withArgument(type, 'other', tables))).error).toMatch(/^42 Execute access/)
  }
  const causes = Buffer.concat([hex('81 00'), repeated(1e6, hex('80'))])
  for (const argument of [tables, Buffer.concat([hex('c9'), uint32(causes.length), hex('03'), causes])]) {
    expect((await wire.ask(withArgument(Type.call, 'size', argument))).error).toMatch(/^2 Arguments of \d+ bytes/)
  }
  expect(peakMiB(server.pid) - before).toBeLessThan(150)
  expect((await wire.ask(withArgument(Type.call, 'size', repeated(2e5, hex('92 01 a178'))))).data).toEqual([2e5])
})

test('a stream keeps neither a frame that it has handed out nor a buffer for each byte', () => {
  const frames = new FrameReader()
  const bytes = Buffer.concat([frame(Buffer.alloc(5000, 7)), hex('02 01')])
  for (const byte of bytes) frames.push(Buffer.of(byte))
  expect(frames.waiting.length).toBeLessThan(10)
  expect(frames.next() && frames.bytes.subarray(frames.start, frames.end)).toEqual(Buffer.alloc(5000, 7))
  frames.forgetRead()
  expect(frames.bytes).toEqual(hex('02 01'))
  frames.push(hex('02'))
  expect(frames.next() && frames.bytes.subarray(frames.start, frames.end)).toEqual(hex('01 02'))
})

test('a replica that asks for too much, or stops reading its copy, is dropped', async () => {
  const server = await startServer(
    'bundled',
    `box.cfg{replication_timeout = 0.001} box.schema.user.grant('guest', 'super')
    local s = box.schema.space.create('s') s:create_index('pk')
    for id = 1, 20 do s:insert{id, ('x'):rep(2e5)} end
    box.session.on_disconnect(function() left = left or box.session.id() == watched end)`,
  )
  const greedy = await openWire(server.socket)
  expect((await greedy.ask(request(Type.subscribe, 1, {idFilter: Array(70_000).fill(1)}))).error).toContain('64 KiB')

  const stalled = await openWire(server.socket)
  await stalled.ask(request(Type.eval, 1, {expression: 'watched = box.session.id()'}))
  stalled.socket.pause().write(request(Type.fetchSnapshot, 2))
  await waitFor(() => evalOn(server.uri, 'return left'))
  expect(await evalOn(server.uri, 'return box.session.exists(watched)')).toBe(false)
})

test("a session's storage lasts for its requests, and then goes", async () => {
  const output = await runLua(
    'bundled',
    `fiber = require('fiber') box.cfg{listen = 'unix/:./s.sock'} box.schema.user.grant('guest', 'super')
    gate, seen = fiber.channel(), setmetatable({}, {__mode = 'v'})
    box.session.on_disconnect(function() gate:put(true) end)
    local client = require('net.box').connect(box.cfg.listen)
    client:eval([[box.session.storage.mark = 7 id = box.session.id() gate:put(true)
      while not is_gone do fiber.sleep(0.001) end
      seen.storage = box.session.storage print(seen.storage.mark)]], {}, {is_async = true})
    gate:get() client:close() gate:get() fiber.yield() is_gone = true
    while box.session.exists(id) do fiber.sleep(0.001) end
    collectgarbage() print(seen.storage)`,
  )
  expect(output).toBe('7\nnil')
})

const LEVELS = 12
const STARVING = `
  box.cfg{listen = 'unix/:./s.sock', net_msg_max = 4, feedback_enabled = false} box.schema.user.grant('guest', 'super')
  local fiber = require('fiber')
  local orders, watched = box.schema.space.create('orders'), box.schema.space.create('watched')
  orders:create_index('pk') watched:create_index('pk') watched:on_replace(function() return {} end)
  box.session.on_auth(function() return {} end)
  function nap() fiber.sleep(0) return {} end
  function fail() box.begin() box.on_rollback(nap) watched:replace{2} watched:format({}) error({}) end
  function spawn() local child = fiber.new(nap) child:set_joinable(true) return child:join() end

  -- So that their code is loaded while there is room for it.
  box.func.LUA:call({'pcall(fail) box.rollback()'})
  local hoard, crumbs
  local function take(size) while true do hoard = {hoard, ('x'):rep(size)} end end
  local function take_crumbs() while true do crumbs = {crumbs} end end
  local function count_orders() return orders:len() end
  io.open('ready', 'w'):close()
  pcall(take, 1e6) pcall(take, 2e4) hoard = hoard[1]
  -- Each order frees a little more, so that requests get further before they fail.
  local level = 0
  while level < ${LEVELS} do
    pcall(take_crumbs)
    for _ = 1, level * level do crumbs = crumbs and crumbs[1] end
    pcall(fiber.sleep, 0.001)
    crumbs = nil
    local is_known, count = pcall(count_orders)
    if is_known then level = count end
  end
  hoard = nil`

test('every request is answered, and gives its slot back, while Lua has no memory', async () => {
  const dir = tempDir()
  writeFileSync(join(dir, 'script.lua'), STARVING)
  // The flag leaves Lua 32 MiB.
  const server = run(process.execPath, ['--wasm-max-mem-pages=512', enginePath, 'script.lua'], {cwd: dir})
  onTestFinished(async () => void (server.kill('SIGKILL'), await server))
  await waitFor(() => existsSync(join(dir, 'ready')))
  const wire = await openWire(join(dir, 's.sock'))
  const requests = [0, 1e5].flatMap((size) => {
    const tuple = [1, 'x'.repeat(size)]
    return [
      ...['nap', 'fail', 'spawn'].map((functionName) => request(Type.call, 1, {functionName, tuple})),
      request(Type.eval, 1, {expression: 'return ...', tuple}),
      request(Type.replace, 1, {spaceId: 513, tuple}),
      request(Type.auth, 1, {userName: 'guest', tuple: []}),
    ]
  })
  for (let level = 0; level < LEVELS; level++) {
    wire.socket.write(Buffer.concat(requests))
    expect((await wire.take(requests.length)).map(({error}) => error)).toContain('32 not enough memory')
    await wire.ask(request(Type.insert, 1, {spaceId: 512, tuple: [level]}))
  }
  const inFlight = request(Type.eval, 1, {expression: 'return box.stat.net().REQUESTS.current, box.is_in_txn()'})
  await waitFor(async () => !(await wire.ask(inFlight)).error)
  expect((await wire.ask(inFlight)).data).toEqual([1, false])
})

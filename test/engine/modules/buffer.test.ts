import {expect, test} from 'vitest'
import {runLua} from '../../support/server.js'

const CONNECT = `box.cfg{listen = 'unix/:./s.sock'} box.schema.user.grant('guest', 'super')
  local remote = require('net.box').connect(box.cfg.listen)`

test('modules that can take a buffer load ffi only once they are given one', async () => {
  const output = await runLua(
    'bundled',
    `local function has_ffi() return debug.getregistry()['builtin ffi/init'] ~= nil end
    ${CONNECT}
    local msgpack, merger = require('msgpack'), require('merger')
    msgpack.decode(require('msgpackffi').encode({remote:eval('return 1, ...', {2ULL}), 3ULL}))
    require('fio').open('data', {'O_WRONLY', 'O_CREAT'}, 420):write(1ULL)
    merger.new(require('key_def').new({{fieldno = 1, type = 'unsigned'}}), {merger.new_source_fromtable({{1}})}):select()
    print(has_ffi())
    msgpack.encode(1, require('buffer').ibuf())
    print(has_ffi())`,
  )
  expect(output).toBe('false\ntrue')
})

test('a buffer gives its memory back when it grows, is recycled or is dropped', async () => {
  const output = await runLua(
    'bundled',
    `local ibuf, MIB = require('buffer').ibuf, 2 ^ 20
    local function held() collectgarbage() collectgarbage() return math.floor(collectgarbage('count') / 1024 / 16) * 16 end
    local kept = ibuf(16 * MIB)
    print(held()) kept:alloc(32 * MIB)
    print(held()) kept:recycle()
    print(held()) kept:alloc(16 * MIB) kept = nil
    print(held())`,
  )
  expect(output.split('\n')).toEqual(['16', '32', '0', '0'])
})

test('a request whose buffer cannot take the reply fails alone', async () => {
  const output = await runLua(
    'bundled',
    `${CONNECT}
    print(select(2, pcall(remote.eval, remote, 'sent = true', {}, {buffer = {}})):match('net.box: .*'))
    print(remote:ping({buffer = require('buffer').ibuf(), skip_header = true}))
    print(remote:eval('return sent == true'))`,
  )
  expect(output).toBe("net.box: buffer must be of type 'struct ibuf'\nfalse\nfalse")
})

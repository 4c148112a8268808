import {expect, test} from 'vitest'
import {makeScramble} from '../../../src/iproto/chap-sha1.js'
import {PUSH_TYPE, RequestType as Type} from '../../../src/iproto/constants.js'
import {describeOnBothEngines, isLike26} from '../../support/engines.js'
import {waitFor} from '../../support/process.js'
import {evalOn} from '../../support/raw-data.js'
import {startServer} from '../../support/server.js'
import {frame, hex, map, openWire, request} from './wire.js'

const SCRIPT = `
  box.cfg{}
  fiber = require('fiber')
  box.schema.user.grant('guest', 'read,write,execute', 'universe')
  box.schema.user.create('ann', {password = 'secret'})
  box.schema.user.create('nopass')
  box.schema.space.create('s'):create_index('primary')
  gate = fiber.channel(100)
`
const spaceId = 512
const ask = (type, body?) => request(type, 7, body)
const withBody = (type, bytes) => frame(map({type, sync: 7}), hex(bytes))
const lua = (sync, expression, ...tuple) => request(Type.eval, sync, {expression, tuple})
const auth = (userName, tuple) => ask(Type.auth, {userName, tuple})
const junk = 'a'.repeat(20)
const [BAD_HEADER, BAD_BODY] = ['20 Invalid MsgPack - packet header', '20 Invalid MsgPack - packet body']
const missing = (field) => `69 Missing mandatory field '${field}' in request`

/** Each request, in order, with its error or the body of its reply. */
const EXCHANGES = [
  [ask(Type.ping), '80'],
  [withBody(Type.ping, '01'), '80'],
  [withBody(Type.ping, '9201'), BAD_BODY],
  [withBody(Type.ping, '8001'), BAD_BODY],
  [frame(hex('90')), BAD_HEADER],
  [frame(hex('81 a161 01')), BAD_HEADER],
  [frame(hex('82 0107 00a161')), BAD_HEADER],
  [frame(hex('82 0040')), BAD_HEADER],
  [frame(hex('80')), '48 Unknown request type 0'],
  [ask(Type.nop), '48 Unknown request type 12'],
  [ask(73, {}), '48 Unknown request type 73'],

  [ask(Type.insert), missing('space id')],
  [ask(Type.insert, {spaceId, tuple: [1, 5]}), '8130dd00000001920105'],
  [ask(Type.insert, {spaceId, tuple: [1]}), "3 Duplicate key exists in unique index 'primary' in space 's'"],
  [ask(Type.insert, {spaceId: 600, tuple: [1]}), "36 Space '600' does not exist"],
  [withBody(Type.replace, '82 10cd0200 219201'), BAD_BODY],
  [ask(Type.replace, {spaceId, tuple: [2]}), '8130dd000000019102'],
  [ask(Type.update, {spaceId, key: [1], tuple: [['+', 1, 1]]}), '8130dd00000001920106'],
  [ask(Type.update, {spaceId, key: [1], tuple: [['+', 2, 1]], indexBase: 1}), '8130dd00000001920107'],
  [ask(Type.upsert, {spaceId, tuple: [3], operations: []}), '8130dd00000000'],
  [ask(Type.delete, {spaceId, key: [2]}), '8130dd000000019102'],
  [ask(Type.delete, {spaceId, key: [2]}), '8130dd00000000'],

  [ask(Type.select), missing('space id')],
  [ask(Type.select, {spaceId}), missing('limit')],
  [ask(Type.select, {spaceId, limit: 1}), missing('key')],
  [withBody(Type.select, '90'), BAD_BODY],
  [ask(Type.select, {spaceId, limit: 1, key: 1}), BAD_BODY],
  [ask(Type.select, {spaceId, limit: -1, key: []}), BAD_BODY],
  [ask(Type.select, {spaceId, limit: 2n ** 64n - 1n, key: []}), '8130dd000000029201079103'],
  [ask(Type.select, {spaceId, limit: 9, offset: 1, iterator: 4, key: [3]}), '8130dd00000001920107'],
  [ask(Type.select, {spaceId, limit: 1, key: [], iterator: 50}), '1 Illegal parameters, Invalid iterator type'],
  [ask(Type.select, {spaceId, indexId: 1, limit: 1, key: []}), "35 No index #1 is defined in space 's'"],

  [ask(Type.call), '20 Invalid MsgPack - missing request body'],
  [ask(Type.call, {}), missing('function name')],
  [ask(Type.call, {functionName: 1}), BAD_BODY],
  [ask(Type.call, {functionName: 'tostring', tuple: 1}), BAD_BODY],
  [ask(Type.call, {functionName: 'nothing'}), "33 Procedure 'nothing' is not defined"],
  [ask(Type.call, {functionName: 'tostring', tuple: [1]}), '8130dd00000001a131'],
  [ask(Type.call16, {functionName: 'tostring', tuple: [1]}), '8130dd0000000191a131'],
  [ask(Type.eval, {}), missing('expression')],
  [ask(Type.eval, {expression: 'return 1, nil'}), '8130dd0000000201c0'],
  [ask(Type.eval, {expression: 'error("no", 0)'}), '32 no'],

  [ask(Type.auth, {}), missing('user name')],
  [ask(Type.auth, {userName: 'ann'}), missing('tuple')],
  [auth('guest', []), '80'],
  [auth('ann', []), '20 Invalid MsgPack - authentication request body'],
  [auth('ann', ['chap-sha1', 1]), '20 Invalid MsgPack - authentication scramble'],
  [auth('ann', ['chap-sha1', 'abc']), '20 Invalid MsgPack - invalid scramble size'],
  [auth('ann', ['chap-sha1', junk]), "47 Incorrect password supplied for user 'ann'"],
  [auth('nopass', ['chap-sha1', junk]), "47 Incorrect password supplied for user 'nopass'"],
]

describeOnBothEngines('IPROTO', (engine) => {
  if (isLike26(engine)) {
    test('answers good and bad requests, and keeps the connection', async () => {
      const {socket, uri} = await startServer(engine, SCRIPT)
      const wire = await openWire(socket)
      expect(wire.greeting).toMatchObject({version: '2.6.0', instanceUuid: await evalOn(uri, 'return box.info.uuid')})
      const answers = []
      for (const [bytes] of EXCHANGES) {
        const {error, encodedBody} = await wire.ask(bytes)
        answers.push([bytes, error ?? encodedBody.toString('hex')])
      }
      expect(answers).toEqual(EXCHANGES)

      const {sync, schemaVersion} = await wire.ask(request(Type.ping, 2n ** 64n - 1n))
      expect(sync).toBe(2n ** 64n - 1n)
      const ping = frame(map({type: Type.ping, sync: 1, schemaVersion}))
      for (const byte of ping) wire.socket.write(Buffer.from([byte]))
      expect(await wire.take(1)).toMatchObject([{error: undefined}])
    })
  }

  test('runs pipelined requests as their user, in order, and answers each when it is done', async () => {
    const {socket, uri} = await startServer(
      engine,
      `${SCRIPT} function change_schema() box.schema.space.create('more') end
      box.schema.func.create('change_schema', {setuid = true})`,
    )
    const wire = await openWire(socket)
    wire.socket.write(Buffer.concat([lua(1, 'box.session.push("soon") return gate:get()'), request(Type.ping, 2)]))
    const [push, {schemaVersion}] = (await wire.take(2)).sort((a, b) => a.sync - b.sync)
    expect(push).toMatchObject({type: PUSH_TYPE, sync: 1, data: ['soon']})
    await evalOn(uri, 'gate:put("late")')
    expect(await wire.take(1)).toMatchObject([{sync: 1, data: ['late']}])

    const syncs = Array.from({length: 5000}, (_, index) => index + 1)
    const change = (sync) =>
      sync % 7 === 0
        ? request(Type.insert, sync, {spaceId, tuple: [0]})
        : request(Type.replace, sync, {spaceId, tuple: [0, sync]})
    wire.socket.write(Buffer.concat(syncs.map(change)))
    const replies = (await wire.take(syncs.length)).sort((a, b) => a.sync - b.sync)
    expect(replies.map(({data}) => data?.[0][1])).toEqual(syncs.map((sync) => (sync % 7 === 0 ? undefined : sync)))
    expect(await evalOn(uri, 'return box.space.s:get(0)')).toEqual([0, 5000])

    await evalOn(
      uri,
      'box.space.s:before_replace(function(_, new) return new:update{{"=", 2, box.session.sync()}} end)',
    )
    expect(await wire.ask(request(Type.replace, 9, {spaceId, tuple: [1, 0]}))).toMatchObject({data: [[1, 9]]})

    await wire.ask(ask(Type.call, {functionName: 'change_schema'}))
    const stale = await wire.ask(frame(map({type: Type.ping, sync: 1, schemaVersion})))
    expect(stale.error).toBe(`109 Wrong schema version, current: ${schemaVersion}, in request: ${stale.schemaVersion}`)

    const select = ask(Type.select, {spaceId, limit: 1, key: [1]})
    const asAnn = auth('ann', ['chap-sha1', makeScramble('secret', wire.greeting.salt)])
    wire.socket.write(Buffer.concat([asAnn, select, auth('guest', []), select]))
    const denied = "42 Read access to space 's' is denied for user 'ann'"
    expect((await wire.take(4)).map(({error}) => error)).toEqual([undefined, denied, undefined, undefined])
  })

  test('runs the session triggers, which can refuse a client', async () => {
    const {socket} = await startServer(
      engine,
      `${SCRIPT} events = {}
      box.session.on_connect(function() if refuses then refuses = false error('go away', 0) end end)
      box.session.on_auth(function(user, ok) table.insert(events, user .. ' ' .. tostring(ok)) end)
      box.session.on_disconnect(function() gate:put('left') end)`,
    )
    const [watcher, client] = [await openWire(socket), await openWire(socket)]
    await client.ask(auth('ann', ['chap-sha1', junk]))
    await client.ask(auth('guest', []))
    await client.ask(lua(1, 'box.session.push(1) table.insert(events, gate:get())'))
    client.socket.destroy()
    const events = async () => (await watcher.ask(lua(1, 'return events'))).data[0]
    await waitFor(async () => (await events()).length === 3)
    expect(await events()).toEqual(['ann false', 'guest true', 'left'])

    await watcher.ask(lua(1, 'refuses = true'))
    const refused = await openWire(socket)
    expect(await refused.take(1)).toMatchObject([{error: '32 go away'}])
    await refused.closed()
  })
})

test('a malformed, oversized or never-reading client hurts only itself, and net_msg_max bounds the work', async () => {
  const {socket, uri} = await startServer('bundled', `${SCRIPT} box.space.s:insert{1, ('x'):rep(100000)}`)
  const garbled = await openWire(socket)
  expect((await garbled.ask(hex('a161'))).error).toBe('20 Invalid MsgPack - packet length')
  await garbled.closed()
  const oversized = await openWire(socket)
  expect((await oversized.ask(hex('ce7fffffff'))).error).toMatch(/too big packet size/)
  await oversized.closed()

  const deaf = await openWire(socket)
  const selects = () => evalOn(uri, 'return box.stat.SELECT.total')
  const before = await selects()
  deaf.socket.pause().write(Buffer.concat(Array(300).fill(ask(Type.select, {spaceId, limit: 1, key: [1]}))))
  await waitFor(async () => (await selects()) > before)
  expect((await selects()) - before).toBeLessThan(50)
  deaf.socket.resume()
  expect((await deaf.take(300)).filter(({data}) => data[0][1].length === 100000)).toHaveLength(300)

  const busy = await openWire(socket)
  await busy.ask(lua(1, 'box.cfg{net_msg_max = 4} running, most = 0, 0'))
  const work = 'running = running + 1 most = math.max(most, running) fiber.sleep(0.001) running = running - 1'
  busy.socket.write(Buffer.concat(Array(50).fill(lua(1, work))))
  await busy.take(50)
  expect(await evalOn(uri, 'return most')).toBe(4)
  await waitFor(async () => (await evalOn(uri, 'return box.stat.net.CONNECTIONS.current')) === 3)
})

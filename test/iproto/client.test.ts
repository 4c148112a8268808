import {expect, test} from 'vitest'
import {Client, dataOf} from '../../src/iproto/client.js'
import {decodeValue, encodeValue} from '../../src/msgpack/values.js'
import {describeOnBothEngines} from '../support/engines.js'
import {startServer} from '../support/server.js'

describeOnBothEngines('the IPROTO client', (engine) => {
  test('signs in, matches replies to requests, and reports what goes wrong', async () => {
    const server = await startServer(
      engine,
      `box.cfg{} box.schema.user.passwd('secret') gate = require('fiber').channel(1)`,
    )
    const uri = {address: {path: server.socket}, user: 'admin'}
    await expect(Client.connect({...uri, password: 'wrong'})).rejects.toThrow(
      /cannot sign in.*(Incorrect password|credentials are invalid)/,
    )

    const client = await Client.connect({...uri, password: 'secret'})
    const pushes = []
    const waiter = client.eval('box.session.push(1) return gate:get()', undefined, (push) => pushes.push(dataOf(push)))
    await client.eval('gate:put(...)', encodeValue(['late']))
    expect([...pushes, await waiter].map(decodeValue)).toEqual([[1], ['late']])
    await expect(client.call('missing')).rejects.toMatchObject({code: 33})

    const lost = expect(client.eval('gate:get()')).rejects.toMatchObject({exitCode: 2})
    await server.stop('SIGKILL')
    await lost
    await expect(Client.connect(uri)).rejects.toThrow(/nothing listens there/)
  })
})

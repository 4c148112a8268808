import {expect, test} from 'vitest'
import {decodeValue, encodeValue} from '../../src/msgpack/values.js'
import {describeOnBothEngines} from '../support/engines.js'
import {waitFor} from '../support/process.js'
import {evalOn, withClient} from '../support/raw-data.js'
import {followReadme, startExample} from './start-example.js'

const ADD_USERS = `box.schema.user.grant('guest', 'sessions_client') box.schema.user.passwd('admin', 'secret')`

describeOnBothEngines('the session store example', (engine) => {
  test('keeps sessions until they are closed or expire', async () => {
    const {uri} = await startExample(engine, 'session-store/session_store.lua', 'SESSIONS_LISTEN', ADD_USERS)
    await withClient(uri, async (client) => {
      const sessions = async (name, ...args) => decodeValue(await client.call(`sessions.${name}`, encodeValue(args)))[0]
      const [phone, laptop] = [await sessions('open', 'ann'), await sessions('open', 'ann', {theme: 'dark'})]
      expect(await sessions('get', laptop)).toEqual({user: 'ann', data: {theme: 'dark'}})
      expect(await sessions('set', phone, 7)).toBe(true)
      expect(await sessions('get', phone)).toEqual({user: 'ann', data: 7})

      const expired = await sessions('open', 'bob', null, 0)
      expect([await sessions('get', expired), await sessions('set', expired, 1)]).toEqual([null, false])
      await waitFor(async () => (await evalOn(`admin:secret@${uri}`, 'return box.space.sessions:len()')) === 2)

      await expect(sessions('close_all')).rejects.toThrow('user must be a string')
      expect([await sessions('close', phone), await sessions('close_all', 'ann')]).toEqual([true, 1])
      expect(await sessions('get', laptop)).toBeNull()
    })
  })
})

test('the session store example works as its README says', async () => {
  expect((await followReadme('session-store', 'SESSIONS_LISTEN')).stdout).toContain("{'theme': 'dark'}")
})

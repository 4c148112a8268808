import {expect, test} from 'vitest'
import {Key, RequestType} from '../../../src/iproto/constants.js'
import {encodeValue} from '../../../src/msgpack/values.js'
import {describeOnBothEngines, isLike26} from '../../support/engines.js'
import {evalOn, withClient} from '../../support/raw-data.js'
import {startServer} from '../../support/server.js'

const NEWCOMER = 'aaaaaaaa-0000-4000-8000-000000000002'

describeOnBothEngines('a master', (engine) => {
  test('gives its data only to who may read all, and registers only who may write _cluster', async () => {
    const {uri} = await startServer(engine, "box.cfg{} box.schema.user.grant('guest', 'execute', 'universe')")
    const asAdmin = (lua) => evalOn(uri, `box.session.su('admin') ${lua}`)
    const body = encodeValue(new Map([[Key.instanceUuid, NEWCOMER]]))
    const refusalOf = (type) => expect(withClient(uri, (client) => client.request(type, body))).rejects

    await refusalOf(RequestType.fetchSnapshot).toThrow('Read access to universe')
    await refusalOf(RequestType.join).toThrow(isLike26(engine) ? 'Read access to universe' : 'is denied')
    await asAdmin("box.schema.user.grant('guest', 'read', 'universe')")
    await refusalOf(RequestType.join).toThrow("Write access to space '_cluster'")
    await asAdmin("box.schema.user.grant('guest', 'write', 'space', '_cluster') box.cfg{read_only = true}")
    await refusalOf(RequestType.join).toThrow(/read-only (mode|instance)/)
    expect(await evalOn(uri, 'return box.space._cluster:len()')).toBe(1)
  })
})

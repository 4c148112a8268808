import {once} from 'node:events'
import {connect, createServer} from 'node:net'
import {join} from 'node:path'
import {expect, onTestFinished} from 'vitest'
import {waitFor} from '../../support/process.js'
import {evalOn, rawData} from '../../support/raw-data.js'
import {tempDir} from '../../support/temp.js'

/** A master's script: guest may do anything, and the user `copier` may only replicate. */
export const masterScript = (options = '') => `
  box.cfg{${options}}
  box.once('schema', function()
    box.schema.user.create('copier', {password = 'secret'})
    box.schema.user.grant('copier', 'replication')
    box.schema.user.grant('guest', 'super')
    box.schema.space.create('items'):create_index('primary')
  end)
`

export const asCopier = (socket) => `copier:secret@unix/:${socket}`

export const upstreamOf = (uri, id = 1) => evalOn(uri, 'return box.info.replication[...].upstream', id)

/** Waits until the replica has every row that the master has now. */
export async function caughtUp(replica, master) {
  const [id, lsn] = await evalOn(master.uri, 'return {box.info.id, box.info.lsn}')
  await waitFor(() => evalOn(replica.uri, 'local id, lsn = ... return (box.info.vclock[id] or 0) >= lsn', id, lsn))
}

/** Every tuple's bytes, except in local spaces, which are not replicated. */
async function replicatedData(uri) {
  const data = await rawData(uri)
  const lua = `return box.space._space:pairs():filter(function(s) return s[6].group_id == 1 end):totable()`
  for (const [, , name] of await evalOn(uri, lua)) delete data.tuples[name]
  return data
}

export async function expectEqualData(replica, master) {
  await caughtUp(replica, master)
  expect(await replicatedData(replica.uri)).toEqual(await replicatedData(master.uri))
}

/** A cable to a unix socket. `cut` closes its connections, and `freeze` leaves them open and silent. */
export async function cableTo(target: string) {
  const path = join(tempDir(), 'cable.sock')
  const ends = new Set()
  const server = createServer((near) => {
    const far = connect({path: target})
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      ends.add(from)
      from.on('error', () => undefined).on('close', () => ends.delete(from) && to.destroy())
      from.pipe(to)
    }
  }).listen(path)
  await once(server, 'listening')
  const frozen = []
  const cut = () => ends.forEach((end) => end.destroy())
  const freeze = () => {
    for (const end of ends) frozen.push(end.unpipe())
    ends.clear()
  }
  onTestFinished(() => (cut(), frozen.forEach((end) => end.destroy()), void server.close()))
  return {path, cut, freeze}
}

import {expect} from 'vitest'
import {openServer} from '../../support/points.js'
import {ctl} from '../../support/process.js'
import {evalOn} from '../../support/raw-data.js'
import {startServer} from '../../support/server.js'

/** A server with the space `carts`, whose second field is unique. `setUp` is more Lua. */
export async function shop(engine, setUp = '') {
  const server = await startServer(
    engine,
    `${openServer()}
    carts = box.schema.space.create('carts', {format = {{'id', 'unsigned'}, {'owner', 'string'}}})
    carts:create_index('primary') carts:create_index('owner', {parts = {2, 'string'}})
    carts:insert{1, 'ann'} carts:insert{2, 'bob'} carts:insert{3, 'cy'}
    ${setUp}`,
  )
  const run = (lua) => evalOn(server.uri, lua)
  const undo = (...args) => ctl(['undo', server.uri, ...args])
  return {
    ...server,
    run,
    undo,
    select: (space = 'carts') => run(`return box.space.${space}:select()`),
    /** Runs Lua, and gives the flags that choose its rows. */
    async mistake(lua) {
      const [from, to] = await run(`local from = box.info.lsn + 1 ${lua} return {from, box.info.lsn}`)
      return ['--from', String(from), '--to', String(to)]
    },
    async undone(...args) {
      return reportOf(await undo(...args, '--json'))
    },
  }
}

export function reportOf({exitCode, stdout, stderr}) {
  expect(exitCode, stdout + stderr).toBe(0)
  return JSON.parse(stdout)
}

/** Runs the command that an undo printed. */
export async function undoTheUndo({undoCommand}) {
  return reportOf(await ctl([...undoCommand.split(' ').slice(1), '--json']))
}

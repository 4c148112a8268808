import {findProgram, type Engine} from './engines.js'
import {evalOn, rawData} from './raw-data.js'

/** For what does not depend on the engine: real Tarantool starts many times faster. */
export const anyEngine: Engine = findProgram('tarantool') ? 'tarantool' : 'bundled'

/** The script of a server that a test may do anything to, as guest. `cfg` is more options, in Lua. */
export function openServer(cfg = '') {
  return `box.cfg{${cfg}} box.schema.user.grant('guest', 'super', nil, nil, {if_not_exists = true})`
}

/** The script of an instance of a site, and the address at which it serves. */
export function openInstance(site, name: string, cfg = '') {
  const socket = site.path(`${name}.sock`)
  site.write(name, openServer(`listen = 'unix/:${socket}', ${cfg}`))
  return `unix/:${socket}`
}

/** A moment of a server's history, with its data then. It ends in a replicated row, so its LSN says all. */
export async function markPoint(uri: string) {
  const [lsn, time] = await evalOn(
    uri,
    `local fiber = require('fiber')
    box.space._schema:replace{'mark'}
    fiber.sleep(0.002)
    local time = fiber.time()
    fiber.sleep(0.002)
    return {box.info.lsn, time}`,
  )
  return {lsn: String(lsn), time: time.toFixed(6), data: await rawData(uri)}
}

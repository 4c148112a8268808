import {readdirSync} from 'node:fs'
import {join} from 'node:path'
import {expect} from 'vitest'
import {anyEngine, openInstance} from './points.js'
import {evalOn} from './raw-data.js'
import {runLua} from './server.js'
import {makeSite} from './site.js'
import {tempDir} from './temp.js'

export const failure = (exitCode, pattern) => ({exitCode, stderr: expect.stringMatching(pattern)})

/** A running `shop` with a space `items`, and short ways to use it with a repository. */
export async function shopWithRepository({
  engine = anyEngine,
  cfg = '',
  spaceEngine = 'memtx',
  repo = 'backups',
  env = {},
} = {}) {
  const site = makeSite(engine)
  const uri = openInstance(site, 'shop', cfg)
  await site.start('shop')
  const lua = (code) => evalOn(uri, `local items = box.space.items ${code}`)
  await lua(`box.schema.space.create('items', {engine = '${spaceEngine}'}):create_index('primary')`)
  const ctl = (...args) => site.ctl(args, {env})
  const json = async (...args) => {
    const {exitCode, stdout, stderr} = await ctl(...args, '--json')
    expect(exitCode, stdout + stderr).toBe(0)
    return JSON.parse(stdout)
  }
  /** The first fields of the items in a data folder, as a server finds them. */
  const idsIn = (dir) =>
    runLua(
      engine,
      `box.cfg{} print(table.concat(box.space.items:pairs():map(function(t) return t[1] end):totable(), ' '))`,
      dir,
    )
  return {
    site,
    uri,
    lua,
    ctl,
    json,
    idsIn,
    backUp: (...flags) => json('backup', 'shop', '--repo', repo, ...flags),
    /** Inserts an item, and returns its LSN. */
    insert: async (id) => String(await lua(`items:insert{${id}} return box.info.lsn`)),
    async idsAt(source, ...point) {
      const out = join(tempDir(), 'out')
      await json('compact', source, '--out', out, ...point)
      return idsIn(out)
    },
    /** The objects of a chain whose names end in some way. */
    objects: (chain, ending) => {
      const folder = site.path(repo, 'shop', chain)
      return readdirSync(folder)
        .sort()
        .filter((name) => name.endsWith(ending))
        .map((name) => join(folder, name))
    },
  }
}

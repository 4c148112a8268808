import {mkdirSync, readdirSync, readFileSync} from 'node:fs'
import {join, relative} from 'node:path'
import {anyEngine} from './points.js'
import {runLua} from './server.js'
import {makeSite} from './site.js'

/** Every file under a folder, with its contents. */
export function contentsOf(dir: string) {
  const files = readdirSync(dir, {recursive: true, withFileTypes: true}).filter((entry) => entry.isFile())
  const paths = files.map(({parentPath, name}) => join(parentPath, name))
  return Object.fromEntries(paths.map((path) => [relative(dir, path), readFileSync(path, 'base64')]))
}

/** A site with a stopped `shop`, which has a snapshot at LSN 3 and one row in the log after it. */
export async function stoppedShop({cfg = '', spaceEngine = 'memtx'} = {}) {
  const site = makeSite(anyEngine, {shop: 'box.cfg{}'}, cfg)
  mkdirSync(site.dataDir('shop'), {recursive: true})
  const fill = `box.cfg{}
    local items = box.schema.space.create('items', {id = 512, engine = '${spaceEngine}'})
    items:create_index('primary') items:insert{1} box.snapshot() items:insert{2}`
  await runLua(anyEngine, fill, site.dataDir('shop'))
  return site
}

import {afterAll, beforeAll} from 'vitest'
import {createSite} from '../support/site.js'

const APP = `
box.cfg{listen = 'unix/:$DIR/app.sock'}
box.schema.user.create('ann', {password = 'p@ss:word'})
box.schema.user.grant('ann', 'super')
local people = box.schema.space.create('people', {id = 600, format = {{'id', 'unsigned'}, {'name', 'string'}}})
people:create_index('primary')
people:create_index('name', {parts = {2, 'string'}, unique = false})
people:insert{1, 'Ann'}
people:insert{2, 'Bo', 1.5}
`

/** One running instance, `app`, for all the tests of a suite. */
export function useApp(engine) {
  const app = {}
  beforeAll(async () => {
    Object.assign(app, createSite(engine, {app: APP}))
    app.socket = app.path('app.sock')
    app.uri = `ann:p@ss:word@${app.socket}`
    await app.start('app')
  })
  afterAll(() => app.dispose())
  return app
}

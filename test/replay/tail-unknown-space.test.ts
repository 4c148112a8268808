import {expect, test} from 'vitest'
import {makeSite} from '../support/site.js'

test('tail refuses a space that is unknown, but finds one that the logs once had', async () => {
  const site = makeSite('bundled', {
    app: `box.cfg{listen = 'unix/:$DIR/app.sock'}
      box.schema.user.grant('guest', 'replication')
      box.schema.create_space('items')
      local gone = box.schema.create_space('gone')
      gone:create_index('p') gone:insert{1, 'once'} gone:drop()`,
  })
  await site.start('app')
  const tail = (...flags) => site.ctl(['tail', 'app', '--space', ...flags])
  const [gone, ...unknown] = await Promise.all([
    tail('gone', '--from', '1', '--limit', '1'),
    tail('itmes'),
    tail('itmes', '--from', '1'),
    tail('itmes', '--from', '1', '--to', '2'),
  ])
  expect(gone).toMatchObject({exitCode: 0, stdout: expect.stringContaining('once')})
  for (const result of unknown) expect(result).toMatchObject({exitCode: 1, stderr: expect.stringContaining('"items"?')})
})

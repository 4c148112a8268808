import {expect, test} from 'vitest'
import {describeOnBothEngines} from '../../support/engines.js'
import {ctl} from '../../support/process.js'
import {runLua} from '../../support/server.js'
import {tempDir} from '../../support/temp.js'

describeOnBothEngines('cat --changes', (engine) => {
  test('shows the tuple before and after each row, with the fields that changed', async () => {
    const dir = tempDir()
    await runLua(
      engine,
      `box.cfg{}
      local carts = box.schema.space.create('carts', {format = {{'id', 'unsigned'}, {'total', 'number'}}})
      carts:create_index('primary')
      carts:insert{1, 5, 'ann'} carts:upsert({1, 0}, {{'+', 2, 0.5}, {'!', 4, true}}) carts:insert{2, 0} carts:truncate()`,
      dir,
    )
    const text = await ctl(['cat', dir, '--changes', '--space', 'carts', '--key', '1'])
    expect(text.stdout.replace(/^.*LSN \d+ +/gm, '').split('\n')).toEqual([
      'insert carts',
      "  + [1, 5, 'ann']",
      'upsert carts: total, field 4',
      "  - [1, *5*, 'ann']",
      "  + [1, *5.5*, 'ann', *true*]",
      'truncate carts',
      "  - [1, 5.5, 'ann', true]",
    ])
    const json = await ctl(['cat', dir, '--changes', '--type', 'upsert', '--json'])
    expect(JSON.parse(json.stdout)).toMatchObject({
      type: 'upsert',
      space: 'carts',
      before: [1, 5, 'ann'],
      after: [1, 5.5, 'ann', true],
      changed: [2, 4],
    })
  })
})

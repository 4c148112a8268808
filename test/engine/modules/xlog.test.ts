import {expect, test} from 'vitest'
import {runLua} from '../../support/server.js'

test('xlog.pairs raises at a damaged block instead of skipping it', async () => {
  const output = await runLua(
    'bundled',
    `local fio = require('fio')
    box.cfg{} box.schema.create_space('t'):create_index('pk')
    for _, text in ipairs({'first', 'second', 'third'}) do box.space.t:insert({box.info.lsn, text}) end
    local bytes = fio.open(fio.glob('*.xlog')[1]):read()
    fio.open('copy', {'O_CREAT', 'O_WRONLY'}, tonumber('600', 8)):write((bytes:gsub('second', 'sekond')))
    local last
    local _, problem = pcall(function()
      for _, row in require('xlog').pairs('copy') do last = row.BODY.tuple[2] end
    end)
    print(last, problem.type, problem.message)`,
  )
  expect(output).toMatch(/^first\tXlogError\tcopy is damaged at byte \d+: checksum mismatch/)
})

import {copyFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {describeWithTarantool} from '../support/engines.js'
import {projectRoot} from '../support/process.js'
import {runLua, startServer} from '../support/server.js'
import {tempDir} from '../support/temp.js'

const SERVER = `box.cfg{} box.schema.user.create('ann', {password = 'secret'}) box.schema.user.grant('ann', 'super')`

const REQUESTS = `
  c:execute('CREATE TABLE T (ID INT PRIMARY KEY AUTOINCREMENT, V STRING)')
  c:execute('INSERT INTO T VALUES (NULL, ?), (NULL, :b)', {'a', {[':b'] = 'b'}})
  c:execute('SELECT * FROM T WHERE ID > 0')
  c:execute('SELECT * FROM T WHERE ID = 9')
  c:execute('SELECT nothing')
  c:execute('SELECT 1', {}, {})
  statement = c:prepare('SELECT V FROM T WHERE ID = ?')
  statement, c:execute(statement.stmt_id, {2}), c:unprepare(statement.stmt_id)
  c:prepare(1)
  c.space.T:get(1).V, c.space.T:insert({5, 'e'}), c.space.T:update(5, {{'=', 2, 'f'}}), c.space.T.index[0]:max()
  c.space.T:insert({5, 'e'})
  c:eval('return box.session.user(), ...', {18446744073709551615ULL, require('decimal').new('1.50'), ('x'):rep(9)})
  c:execute('DROP TABLE T')`

describeWithTarantool("the bundled engine's net.box", () => {
  test("gets from a real server what Tarantool's own does, SQL included", async () => {
    const {uri} = await startServer('tarantool', SERVER)
    const dir = tempDir()
    copyFileSync(join(projectRoot, 'test/differential/case.lua'), join(dir, 'case.lua'))
    const script = `c = require('net.box').connect('ann:secret@${uri}') require('case').lines[[${REQUESTS}]]`

    const expected = await runLua('tarantool', script, dir)
    expect(expected).toContain(`rows = {[1, 'a'], [2, 'b']}`)
    expect(await runLua('bundled', script, dir)).toBe(expected)
  })
})

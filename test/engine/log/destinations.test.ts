import {createSocket} from 'node:dgram'
import {once} from 'node:events'
import {readFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, onTestFinished, test} from 'vitest'
import {describeOnBothEngines, isLike26} from '../../support/engines.js'
import {waitFor} from '../../support/process.js'
import {runLua} from '../../support/server.js'
import {tempDir} from '../../support/temp.js'

describeOnBothEngines('the log', (engine) => {
  test('goes to a command, as JSON', async () => {
    const dir = tempDir()
    const lua = `local log = require('log')
      log.cfg{log = '| cat > piped.log', format = 'json', nonblock = false}
      log.warn({message = 'pid known', known = log.pid() > 0})`
    await runLua(engine, lua, dir)
    const lastEntry = () => JSON.parse(readFileSync(join(dir, 'piped.log'), 'utf8').trim().split('\n').at(-1))
    await waitFor(() => lastEntry().message === 'pid known')
    expect(lastEntry()).toMatchObject({level: 'WARN', known: true, file: 'script.lua', line: 3})
  })

  test('goes to a syslog server', async () => {
    const daemon = createSocket('udp4').bind(0, '127.0.0.1')
    onTestFinished(() => void daemon.close())
    await once(daemon, 'listening')
    const messages = []
    daemon.on('message', (message) => messages.push(message.toString()))
    const target = `syslog:server=127.0.0.1:${daemon.address().port},identity=shop,facility=user`
    await runLua(engine, `local log = require('log') log.cfg{log = '${target}'} log.warn('low on stock')`)
    const message = await waitFor(() => messages.find((text) => text.includes('stock')))
    expect(message).toMatch(
      !isLike26(engine)
        ? /^<12>.* shop\[\d+\]: .* W> low on stock/
        : /^<12>\w{3} [ \d]\d [\d:]{8} shop\[\d+\]: main\/\d+\/boot.lua script.lua:1 W> low on stock\n$/,
    )
  })
})

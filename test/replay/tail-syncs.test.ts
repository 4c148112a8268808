import {expect, test} from 'vitest'
import {anyEngine, openServer} from '../support/points.js'
import {waitFor} from '../support/process.js'
import {evalOn} from '../support/raw-data.js'
import {startServer} from '../support/server.js'
import {ctlCommand, describeWithStrace} from '../support/strace.js'
import {runAudited, startAudited} from '../support/sync-audit.js'
import {tempDir} from '../support/temp.js'

describeWithStrace('tail --out', () => {
  test('syncs while it runs, as it ends, and when it closes the log that a kill left open', async () => {
    const {uri} = await startServer(anyEngine, openServer('replication_timeout = 0.1'))
    const write = () => evalOn(uri, "box.space._schema:replace{'mark'} return box.info.lsn")
    const dir = tempDir()
    const tail = (...args) => ctlCommand('tail', uri, '--out', 'out', ...args)

    const {child, audit} = startAudited(dir, tail())
    await waitFor(() => audit().renamed.length > 0)
    await write()
    const log = await waitFor(() => audit().written.find((name) => name.endsWith('.xlog')))
    await expect.poll(() => audit().unsynced, {timeout: 20_000}).toEqual([])
    child.kill('SIGKILL')
    await child

    const resumed = await runAudited(dir, tail('--to', String(await write())))
    expect(resumed).toMatchObject({exitCode: 0, unsynced: [], written: expect.arrayContaining([log])})
  })
})

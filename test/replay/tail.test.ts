import {appendFileSync, existsSync, readdirSync} from 'node:fs'
import {join} from 'node:path'
import {describe, expect, onTestFinished, test} from 'vitest'
import {describeOnBothEngines} from '../support/engines.js'
import {anyEngine, markPoint, openInstance, openServer} from '../support/points.js'
import {ctl, waitFor} from '../support/process.js'
import {evalOn, rawData} from '../support/raw-data.js'
import {startServer} from '../support/server.js'
import {makeSite} from '../support/site.js'
import {tempDir} from '../support/temp.js'
import {seededRandom, Workload} from '../support/workload.js'

const ROUNDS = Number(process.env.CTL_TEST_ROUNDS ?? 3)
const SEED = Number(process.env.CTL_TEST_SEED ?? 1)
const ITEMS = `box.schema.space.create('items', {if_not_exists = true}):create_index('primary', {if_not_exists = true})`

/** Starts a tail whose output can be read while it runs. */
function startTail(args: string[], options = {}) {
  const child = ctl(['tail', ...args], options)
  const seen = {stdout: '', stderr: ''}
  for (const stream of ['stdout', 'stderr']) child[stream].on('data', (chunk) => (seen[stream] += chunk))
  onTestFinished(async () => void (child.kill('SIGKILL'), await child))
  return {child, seen}
}

/** Local spaces are not replicated, so a tail's folder has them empty. */
async function replicatedData(uri: string) {
  const {tuples, schema} = await rawData(uri)
  const local = await evalOn(
    uri,
    `return box.space._space:pairs():filter(function(s) return s[6].group_id == 1 end):totable()`,
  )
  for (const [, , name] of local) delete tuples[name]
  return {tuples, schema}
}

describeOnBothEngines('tail', (engine) => {
  test('prints changes with the filters of cat, across a restart, and registers nothing', async () => {
    const script = `${openServer('replication_timeout = 0.1')} ${ITEMS}`
    const master = await startServer(engine, script)
    const from = await evalOn(master.uri, `box.space.items:insert{0} box.space.items:insert{1} return box.info.lsn`)
    const {child, seen} = startTail([master.uri, '--from', String(from), '--space', 'items', '--json', '--limit', '3'])
    await evalOn(master.uri, `box.space._schema:replace{'other'} box.space.items:insert{2}`)
    await waitFor(() => seen.stdout.includes('[2]'))
    await master.stop('SIGKILL')
    await startServer(engine, `${script} box.space.items:insert{3}`, master.dir)
    const {stdout, exitCode} = await child
    const rows = stdout.split('\n').map((line) => JSON.parse(line))
    expect([exitCode, rows.map((row) => row.BODY.tuple)]).toEqual([0, [[1], [2], [3]]])
    expect(rows[0].HEADER).not.toHaveProperty('sync')
    expect(await evalOn(master.uri, 'return box.space._cluster:len()')).toBe(1)
  })

  test("--out, killed at random moments under load, gives a folder with the master's data", async () => {
    const site = makeSite(engine)
    const uri = openInstance(site, 'master')
    await site.start('master')
    const [out, random] = [site.path('out'), seededRandom(SEED)]
    const workload = await Workload.start(uri, SEED)
    await workload.run(200)
    await site.ctl(['backup', 'master', '--out', 'master.tar.gz'])
    for (let round = 0; round < ROUNDS; round++) {
      const {child, seen} = startTail([uri, '--out', out])
      // The first rounds may die before or during the snapshot.
      if (round > 0) while (!seen.stderr.includes('writing to')) await workload.run(20)
      await workload.run(random(400))
      child.kill('SIGKILL')
      expect(await child).toMatchObject({signal: 'SIGKILL'})
    }
    // What a kill in the middle of a write leaves.
    const lastLog = readdirSync(out).findLast((name) => name.endsWith('.xlog'))
    if (lastLog) appendFileSync(join(out, lastLog), Buffer.from('d5ba0bab3f00ce', 'hex'))
    await workload.run(50)
    const {lsn} = await markPoint(uri)
    expect(await ctl(['tail', uri, '--out', out, '--to', lsn])).toMatchObject({exitCode: 0})
    const expected = await replicatedData(uri)

    expect(await ctl(['verify', out])).toMatchObject({exitCode: 0})
    const empty = await startServer(anyEngine, openServer())
    await ctl(['play', empty.uri, out, '--show-system'])
    expect(await replicatedData(empty.uri)).toEqual(expected)
    await ctl(['compact', out, '--out', site.path('compacted')])
    for (const dir of [site.path('compacted'), out]) {
      expect(await replicatedData((await startServer(anyEngine, openServer(), dir)).uri)).toEqual(expected)
    }
  })
})

describe('tail', () => {
  test('follows a local instance from the present on, and names the right that is missing', async () => {
    const site = makeSite(anyEngine)
    const uri = openInstance(site, 'app')
    await site.start('app')
    await evalOn(uri, `${ITEMS} box.space.items:insert{1, 'before'}`)
    const {child, seen} = startTail(['app', '--names'], {cwd: site.dir})
    await waitFor(async () => (await evalOn(uri, `box.space.items:replace{2, 'after'} return 1`)) && seen.stdout)
    child.kill('SIGINT')
    expect(await child).toMatchObject({exitCode: 0, stdout: expect.stringMatching(/^Replace, .*items.*'after'/)})
    await evalOn(uri, `box.schema.user.revoke('guest', 'super')`)
    expect(await site.ctl(['tail', 'app'])).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining("'replication'"),
    })
  })

  test('--out gives logs that restore adds to a backup, and exits 4 once the server has dropped needed ones', async () => {
    const site = makeSite(anyEngine, {}, 'checkpoint_count = 1')
    const [uri, copy] = [openInstance(site, 'master'), openInstance(site, 'copy')]
    await site.start('master')
    const out = site.path('out')
    const {child, seen} = startTail([uri, '--out', out])
    await waitFor(() => seen.stderr.includes('writing to'))
    expect((await ctl(['tail', uri, '--out', out])).stderr).toContain('another tail is writing')
    await evalOn(
      uri,
      `${ITEMS} box.schema.space.create('own', {is_local = true}):create_index('primary') box.space.own:insert{1}`,
    )
    await site.ctl(['backup', 'master', '--out', 'master.tar.gz'])
    await evalOn(uri, 'box.space.items:insert{1}')
    await waitFor(async () => (await ctl(['cat', out])).stdout.includes('[1]'))
    child.kill('SIGTERM')
    expect(await child).toMatchObject({exitCode: 0})
    await site.ctl(['restore', 'master.tar.gz', 'copy', '--logs', out])
    await site.start('copy')
    expect(await rawData(copy)).toEqual(await rawData(uri))

    await evalOn(uri, 'for id = 2, 3 do box.space.items:insert{id} box.snapshot() end')
    await waitFor(() => !existsSync(join(site.dataDir('master'), '00000000000000000000.xlog')))
    expect(await ctl(['tail', uri, '--out', out])).toMatchObject({
      exitCode: 4,
      stderr: expect.stringContaining('no longer has'),
    })
    const stranger = await startServer(anyEngine, openServer(), tempDir())
    expect((await ctl(['tail', stranger.uri, '--out', out])).stderr).toContain('holds the history of instance')
  })
})

import {writeFileSync} from 'node:fs'
import {expect, test} from 'vitest'
import {describeWithTarantool, isNewerTarantool} from '../support/engines.js'
import {waitFor} from '../support/process.js'
import {makeSite} from '../support/site.js'

const NAMES = ['a', 'b', 'c']

function member(name) {
  return `box.cfg{
    listen = 'unix/:$DIR/${name}.sock',
    replication = {${NAMES.map((peer) => `'rep:secret@unix/:$DIR/${peer}.sock'`).join(', ')}},
    replication_timeout = 0.2,
    replication_connect_timeout = require('fio').path.exists('$DIR/impatient') and 0.1 or 100,
    ${isNewerTarantool ? "bootstrap_strategy = 'legacy', replication_sync_timeout = 300," : ''}
    read_only = ${name !== 'a'},
  }
  if not box.cfg.read_only then
    box.once('schema', function()
      box.schema.user.create('rep', {password = 'secret'})
      box.schema.user.grant('rep', 'super')
      box.schema.create_space('s'):create_index('pk')
    end)
  end`
}

describeWithTarantool('a full mesh', () => {
  test('starts together, and status shows waiting members, links, lag and breaks', async () => {
    const site = makeSite('tarantool', Object.fromEntries(NAMES.map((name) => [name, member(name)])))
    const replication = async (...args) => {
      const {exitCode, stdout, stderr} = await site.ctl(['status', '--replication', '--json', ...args])
      return {exitCode, stderr, stdout, ...JSON.parse(stdout)}
    }
    const healthy = () =>
      waitFor(async () => {
        const view = await replication()
        return (
          view.exitCode === 0 &&
          view.instances.every(({links}) => links.length === 4 && links.every(({rowsBehind}) => rowsBehind === 0)) &&
          view
        )
      })

    await site.ctl(['start', 'b', '--timeout', '0'])
    await waitFor(async () => /b: loading .*waiting for quorum/.test((await site.ctl(['status', 'b'])).stdout))
    await site.start('--all')
    const {instances} = await healthy()
    expect(instances.map(({role}) => role)).toEqual(['master', 'replica', 'replica'])
    expect(instances[0].links.map(({direction, peer, state}) => `${direction} ${peer} ${state}`)).toEqual([
      'upstream b follow',
      'upstream c follow',
      'downstream b follow',
      'downstream c follow',
    ])

    const remote = await replication('--max-lag', '30', `rep:secret@unix/:${site.path('b.sock')}`)
    expect(remote).toMatchObject({exitCode: 0, instances: [{role: 'replica'}]})
    expect(remote.instances[0].links.map(({rowsBehind}) => rowsBehind)).toEqual([0, 0, 0, 0])
    expect(remote.stdout + remote.stderr).not.toContain('secret')
    expect((await replication(`unix/:${site.path('none.sock')}`)).exitCode).toBe(2)

    await site.ctl(['stop', 'c'])
    await site.ctl(['eval', 'a', '-e', 'for i = 1, 5 do box.space.s:insert{i} end'])
    const broken = await site.ctl(['status', '--replication', 'a', 'b'])
    expect(broken.exitCode).toBe(1)
    expect(broken.stdout).toMatch(/^a +master +running +upstream +\S+c\.sock +disconnected .* \w+/m)

    writeFileSync(site.path('impatient'), '')
    expect((await site.ctl(['restart', 'b'])).stdout).toMatch(/b: restarted .*waiting for quorum/)
    const orphan = await replication('b')
    expect(orphan.problems).toEqual(
      expect.arrayContaining(['b: waiting for quorum', expect.stringMatching(/from \S+c\.sock is broken/)]),
    )
    await site.start('c')
    await healthy()
  })
})

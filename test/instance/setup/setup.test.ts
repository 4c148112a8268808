import {mkdirSync, readFileSync, renameSync, writeFileSync} from 'node:fs'
import {expect, test} from 'vitest'
import {describeIf, describeOnBothEngines, findProgram} from '../../support/engines.js'
import {run} from '../../support/process.js'
import {makeSite, serversIn} from '../../support/site.js'

const AWKWARD_NAME = `it's "100%" $HOME [x]`

/** Moves a site's config and scripts into a folder whose name needs every kind of quoting. */
function moveIntoAwkwardFolder(site) {
  mkdirSync(site.path(AWKWARD_NAME))
  for (const name of ['.tarantoolctl', 'instances']) renameSync(site.path(name), site.path(AWKWARD_NAME, name))
  return async (kind, file) => {
    const {stdout} = await site.ctl(['generate', kind], {cwd: site.path(AWKWARD_NAME)})
    writeFileSync(site.path(file), `${stdout}\n`, {mode: kind === 'init.d' ? 0o755 : 0o644})
    return site.path(file)
  }
}

describeOnBothEngines('setting up', (engine) => {
  test('init writes an example that starts twice, and overwrites nothing', async () => {
    const site = makeSite(undefined)
    const inShop = (...args) => site.ctl(args, {cwd: site.path('shop'), env: {CTL_ENGINE: engine}})
    expect((await site.ctl(['init', 'shop'])).exitCode).toBe(0)
    expect((await inShop('start', 'my_app')).exitCode).toBe(0)
    expect((await inShop('eval', 'my_app', '-e', 'add_note("hello")')).stdout).toContain("[2, 'hello']")
    expect((await inShop('restart', 'my_app')).exitCode).toBe(0)
    expect((await inShop('log', 'my_app')).stdout).toContain('notes: 2')

    writeFileSync(site.path('shop/.tarantoolctl'), 'mine')
    expect(await inShop('init')).toMatchObject({exitCode: 1, stderr: expect.stringContaining('already exists')})
    expect(readFileSync(site.path('shop/.tarantoolctl'), 'utf8')).toBe('mine')
  })

  test('the init.d script starts, reports and stops three instances in a bare environment', async () => {
    const site = makeSite(engine, {a: 'box.cfg{}', b: 'box.cfg{}', c: 'box.cfg{}'})
    const script = await moveIntoAwkwardFolder(site)('init.d', 'init')
    const service = (...args) => run('env', ['-i', script, ...args], {cwd: '/'})

    expect((await service('status')).exitCode).toBe(3)
    expect((await service('start')).exitCode).toBe(0)
    expect(serversIn(site.dir)).toHaveLength(3)
    const status = await service('status')
    expect([status.exitCode, status.stdout.match(/running/g).length]).toEqual([0, 3])

    process.kill(Number(readFileSync(site.path(AWKWARD_NAME, 'run/a.pid'), 'utf8')), 'SIGKILL')
    expect((await service('try-restart', 'a', 'b')).stdout).toMatch(/^b: restarted [^\n]*$/)
    expect((await service('status', 'a')).exitCode).toBe(1)
    expect((await service('stop')).exitCode).toBe(0)
    expect(serversIn(site.dir)).toEqual([])
    const others = await Promise.all([service('status', 'nope'), service('reload'), service('dance')])
    expect(others.map(({exitCode}) => exitCode)).toEqual([4, 3, 2])
  })
})

test('a name is also found as systemd escapes it', async () => {
  const site = makeSite('bundled', {'café-1 x': ''})
  expect((await site.ctl(['status', 'caf\\xc3\\xa9\\x2d1\\x20x'])).stdout).toBe('café-1 x: stopped')
})

describeIf(findProgram('systemd-analyze') !== undefined, 'systemd-analyze', 'the systemd unit', () => {
  test('is accepted, and keeps an awkward path whole', async () => {
    const site = makeSite('bundled')
    const unit = await moveIntoAwkwardFolder(site)('systemd', 'ctl@.service')
    const verdict = await run('systemd-analyze', ['verify', unit.replace('@', '@my-app')], {
      env: {SYSTEMD_LOG_LEVEL: 'debug'},
    })
    expect(verdict.exitCode).toBe(0)
    expect(verdict.stdout).toMatch(/Type: notify/)
    expect(verdict.stdout).toMatch(
      /Command Line: .* start --foreground .*it's \\"100%\\" .*HOME \[x\]\/.tarantoolctl" -- my-app/,
    )
  })
})

describeIf(findProgram('logrotate') !== undefined, 'logrotate', 'the logrotate stanza', () => {
  test("finds logs in an awkward folder, and leaves other programs' logs alone", async () => {
    const odd = `{é} "a" 'b' [*]\\ #`
    const site = makeSite('bundled', {app: 'box.cfg{}', [odd]: 'box.cfg{}'})
    const generate = moveIntoAwkwardFolder(site)
    const log = (name) => site.path(AWKWARD_NAME, 'log', name)
    mkdirSync(log(''))
    for (const name of ['app.log', `${odd}.log`, 'foreign.log']) writeFileSync(log(name), name)
    const rotation = await run(findProgram('logrotate'), [
      '-f',
      '-s',
      site.path('state'),
      await generate('logrotate', 'stanza'),
    ])
    expect(rotation).toMatchObject({exitCode: 0, stderr: ''})
    expect(
      [log('app.log.1'), log(`${odd}.log.1`), log('foreign.log')].map((path) => readFileSync(path, 'utf8')),
    ).toEqual(['app.log', `${odd}.log`, 'foreign.log'])
  })
})

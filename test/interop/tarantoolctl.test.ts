import {existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync} from 'node:fs'
import {expect, test} from 'vitest'
import {describeIf, describeOnBothEngines, findProgram} from '../support/engines.js'
import {ctlPath, run, waitFor} from '../support/process.js'
import {isAlive, makeSite} from '../support/site.js'

const realTarantoolctl = findProgram('tarantoolctl')

const APP = `box.cfg{listen = 'unix/:$DIR/app.sock'}
box.once('schema', function()
  box.schema.user.grant('guest', 'super')
  local s = box.schema.create_space('s', {id = 512})
  s:create_index('pk')
  for i = 1, 3 do s:insert{i, 'row'} end
end)
seen = table.concat({arg[0], os.getenv('TARANTOOLCTL'), os.getenv('TARANTOOL_RESTARTED') or 'first'}, ' ')
require('log').info('script ended')`

const XLOG = 'data/app/00000000000000000000.xlog'

/** Each step is a command line, its input, its exit code, and a part of what it prints. */
const WITHOUT_SERVER = [
  ['dance app', '', 1, "Unknown command 'dance'"],
  ['start', '', 1, 'Not enough arguments'],
  ['status nope', '', 1],
  ['check app', '', 0, "app.lua' is OK"],
  ['check broken', '', 1],
  ['start broken', '', 1],
  ['status app', '', 1, 'app is stopped'],
  ['enter app', '', 1],
  ['eval app code.lua', '', 2],
  ['cat none.xlog', '', 1],
  ['connect unix/:./none.sock', '1', 2],
]

const WITH_SERVER = [
  ['start app.lua', '', 0, 'Starting instance app...'],
  ['start app', '', 1, 'already running'],
  ['status instances/app.lua', '', 0, 'app is running'],
  ['eval app code.lua', '', 0, '- app.lua true first'],
  ['eval app', 'error("x")', 3],
  ['eval app missing.lua', '', 2],
  ['enter app', 'error("x")\n6 * 7\n', 0, '- 42'],
  ['connect unix/:./app.sock', 'local x = 6\nreturn x * 7', 0, '- 42'],
  ['logrotate app', '', 0],
  [`cat ${XLOG} --from 6 --to=7`, '', 0, /^---\nHEADER:\n[^-]*lsn: 6\n[^-]*tuple: \[2, 'row'\]\n\.\.\.\n/m],
  [
    `cat --format=json --space 512 --to 6 ${XLOG}`,
    '',
    0,
    /^\{"HEADER":\{.*"lsn":5,.*"tuple":\[1,"row"\]\}\}$(?![^]*HEADER)/m,
  ],
  [`cat ${XLOG} --to 0`, '', 0, /^(?![^]*HEADER)/],
  [`play unix/:./app.sock ${XLOG}`, '', 1, 'Duplicate key'],
  [`play unix/:./none.sock ${XLOG}`, '', 1],
  ['restart app', '', 0],
  ['reload app code.lua', '', 0, '- app true true'],
  ['stop app', '', 0],
  ['status app', '', 1],
  ['stop app', '', 0, 'not running'],
]

/** tarantoolctl needs full paths in its config, and the folders to be there. */
function makeOldSite(engine) {
  const site = makeSite(engine, {app: APP, broken: 'box.cfg{'})
  writeFileSync(
    site.config,
    readFileSync(site.config, 'utf8').replace(/'(run|data|log|instances)'/g, `'${site.dir}/$1'`),
  )
  for (const dir of ['run', 'data', 'log']) mkdirSync(site.path(dir))
  writeFileSync(site.path('code.lua'), 'return seen')
  symlinkSync(ctlPath, site.path('tarantoolctl'))
  return site
}

/** The real tarantoolctl returns before a start or a stop is over, so each step waits for its effect. */
async function step(site, program, line, input = '') {
  const starts = site.log('app').split('script ended').length
  const pid = line === 'stop app' && existsSync(site.path('run/app.pid')) ? site.pid('app') : undefined
  const result = await run(program, line.split(' '), {cwd: site.dir, env: {PWD: site.dir}, input})
  if (/^(re)?start/.test(line) && result.exitCode === 0) {
    await waitFor(() => site.log('app').split('script ended').length > starts)
  }
  if (pid) await waitFor(() => !isAlive(pid))
  return result
}

async function runSteps(site, program, steps) {
  for (const [line, input, exitCode, text = ''] of steps) {
    const result = await step(site, program, line, input)
    const output = `${result.stdout}\n${result.stderr}`
    expect(result.exitCode, `${line}: ${output}`).toBe(exitCode)
    expect(output, line).toMatch(text)
  }
}

describeIf(realTarantoolctl !== undefined, 'tarantoolctl', 'the real tarantoolctl', () => {
  test('runs the scenario', () =>
    runSteps(makeOldSite(undefined), realTarantoolctl, [...WITHOUT_SERVER, ...WITH_SERVER]))

  test('starts an instance that ctl can manage', async () => {
    const site = makeOldSite(undefined)
    await step(site, realTarantoolctl, 'start app')
    const pid = site.pid('app')
    expect((await site.ctl(['status', 'app'])).stdout).toContain(`app: running (tarantool engine, pid ${pid},`)
    expect((await site.ctl(['start', 'app'])).stdout).toContain('already running')
    expect((await site.ctl(['logrotate', 'app'])).exitCode).toBe(0)
    expect((await site.ctl(['stop', 'app'])).exitCode).toBe(0)
    expect(isAlive(pid)).toBe(false)
  })

  describeOnBothEngines('with an instance that ctl started', (engine) => {
    test('can status, enter and stop it, and does not start it twice', async () => {
      const site = makeOldSite(engine)
      await site.start('app')
      expect((await step(site, realTarantoolctl, 'status app')).exitCode).toBe(0)
      expect((await step(site, realTarantoolctl, 'enter app', '6 * 7\n')).stdout).toContain('- 42')
      expect((await step(site, realTarantoolctl, 'start app')).exitCode).toBe(1)
      expect((await step(site, realTarantoolctl, 'stop app')).exitCode).toBe(0)
      expect((await site.ctl(['status', 'app'])).stdout).toBe('app: stopped')
    })
  })
})

describeOnBothEngines('a link named tarantoolctl', (engine) => {
  test('runs the part of the scenario that has a server', () => {
    const site = makeOldSite(engine)
    return runSteps(site, site.path('tarantoolctl'), WITH_SERVER)
  }, 300_000)
})

test('a link named tarantoolctl runs the part of the scenario that has no server', () => {
  const site = makeOldSite('bundled')
  return runSteps(site, site.path('tarantoolctl'), WITHOUT_SERVER)
})

test('a link named after an instance acts on that instance', async () => {
  const site = makeOldSite('bundled')
  symlinkSync('tarantoolctl', site.path('app'))
  symlinkSync(ctlPath, site.path('nickname'))
  const call = (link, ...args) => run(site.path(link), args, {cwd: site.dir})
  expect((await call('app', 'start', 'x', 'y')).exitCode).toBe(0)
  expect((await site.ctl(['eval', 'app', '-e', 'table.concat(arg)'])).stdout).toContain('- xy')
  expect((await call('nickname', 'status', 'app')).stdout).toMatch(/^app: running/)
  expect((await call('app', 'stop')).exitCode).toBe(0)
  expect(await call('app', 'status')).toMatchObject({exitCode: 1, stderr: expect.stringContaining('app is stopped')})
})

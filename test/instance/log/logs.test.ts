import {appendFileSync, mkdirSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync} from 'node:fs'
import {expect, onTestFinished, test} from 'vitest'
import {describeIf, describeOnBothEngines, findProgram} from '../../support/engines.js'
import {run, waitFor} from '../../support/process.js'
import {makeSite} from '../../support/site.js'

const CHATTER = `for i = 1, 1e9 do
  print('print ' .. i) io.stderr:write('stderr ' .. i .. '\\n') require('log').info('log ' .. i) require('fiber').sleep(0.005)
end`
const WRITERS = ['print', 'stderr', 'log']

const hasAllWriters = (text) => WRITERS.every((writer) => new RegExp(`${writer} \\d`).test(text))

/** Each writer's numbers must run from 1 with no gap and no repeat. */
function expectNoLineLost(text) {
  for (const writer of WRITERS) {
    const numbers = [...text.matchAll(new RegExp(`${writer} (\\d+)$`, 'gm'))].map((match) => Number(match[1]))
    expect(numbers.length).toBeGreaterThan(0)
    expect(numbers.sort((a, b) => a - b)).toEqual(numbers.map((_, position) => position + 1))
  }
}

describeOnBothEngines('logs', (engine) => {
  test('logrotate moves every writer, also of a log that the script chose, and log -f follows', async () => {
    const site = makeSite(engine, {
      app: `box.cfg{} ${CHATTER}`,
      own: `box.cfg{work_dir = '$DIR/work', log = 'own' .. os.getenv('TARANTOOLCTL') .. '.log'} ${CHATTER}`,
      stopped: 'box.cfg{}',
    })
    mkdirSync(site.path('work'))
    await site.start('app', 'own')
    const follower = site.ctl(['log', '-f', '-n', '1000000', 'app'])
    onTestFinished(() => void follower.kill())
    let followed = ''
    follower.stdout.on('data', (chunk) => (followed += chunk))
    await waitFor(() => followed)

    const logs = [site.logFile('app'), site.path('work/owntrue.log')]
    for (const log of logs) renameSync(log, `${log}.1`)
    const rotated = await site.ctl(['logrotate', '--all'])
    const sizes = logs.map((log) => statSync(`${log}.1`).size)
    expect(rotated.exitCode, rotated.stderr).toBe(0)
    expect(rotated.stdout).toContain('stopped: not running')
    await waitFor(() => logs.every((log) => hasAllWriters(readFileSync(log, 'utf8'))))

    await site.ctl(['stop', '--all'])
    expect(logs.map((log) => statSync(`${log}.1`).size)).toEqual(sizes)
    const [app, own] = logs.map((log) => readFileSync(`${log}.1`, 'utf8') + readFileSync(log, 'utf8'))
    expectNoLineLost(app)
    expectNoLineLost(own)
    await waitFor(() => followed.length >= app.length)
    expect(followed.split('\n').sort()).toEqual(app.split('\n').sort())
    expect((await site.ctl(['log', 'own', '-n', '3'])).stdout).toBe(own.trimEnd().split('\n').slice(-3).join('\n'))
  })

  test('print follows a rotation by SIGHUP, and a log that cannot be reopened is an error', async () => {
    const site = makeSite(engine, {app: `box.cfg{} ${CHATTER}`})
    await site.start('app')
    renameSync(site.logFile('app'), site.path('log/old'))
    process.kill(site.pid('app'), 'SIGHUP')
    await waitFor(() => hasAllWriters(site.log('app')))

    renameSync(site.path('log'), site.path('gone'))
    expect(await site.ctl(['logrotate', 'app'])).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('cannot open the log'),
    })
  })

  describeIf(findProgram('logrotate') !== undefined, 'logrotate', 'the generated stanza', () => {
    test('loses no line under constant logging', async () => {
      const site = makeSite(engine, {app: `box.cfg{} ${CHATTER}`})
      await site.start('app')
      const stanza = site.path('stanza')
      writeFileSync(stanza, `${(await site.ctl(['generate', 'logrotate'])).stdout}\n`, {mode: 0o644})
      for (let round = 0; round < 3; round++) {
        await waitFor(() => hasAllWriters(site.log('app')))
        const args = ['-f', '-s', site.path('state'), stanza]
        expect(await run(findProgram('logrotate'), args, {cwd: '/', env: {PATH: ''}})).toMatchObject({
          exitCode: 0,
          stderr: '',
        })
      }
      await site.ctl(['stop', 'app'])
      expect(readdirSync(site.path('log'))).toEqual(['app.log', 'app.log.1', 'app.log.2.gz', 'app.log.3.gz'])
      expectNoLineLost((await run('sh', ['-c', 'gzip -cdf log/*'], {cwd: site.dir})).stdout)
    })
  })
})

test('log labels the lines of several instances, and follows truncation and a log that appears later', async () => {
  const site = makeSite('bundled', {a: '', b: '', later: ''})
  mkdirSync(site.path('log'))
  writeFileSync(site.logFile('a'), `${'x'.repeat(100_000)}\nа1\n\nа3\n`)
  writeFileSync(site.logFile('b'), 'b1\nno end')
  expect(await site.ctl(['log', '-n', '3', 'a', 'b', 'later'])).toMatchObject({
    exitCode: 1,
    stdout: 'a: а1\na: \na: а3\nb: b1\nb: no end',
    stderr: expect.stringContaining('later: there is no log'),
  })

  const follower = site.ctl(['log', '-f', '-n', '1', 'a', 'later'])
  onTestFinished(() => void follower.kill())
  let followed = ''
  follower.stdout.on('data', (chunk) => (followed += chunk))
  await waitFor(() => followed)
  writeFileSync(site.logFile('a'), 'afresh\n')
  await waitFor(() => followed.includes('afresh'))
  appendFileSync(site.logFile('later'), 'here\n')
  await waitFor(() => followed.includes('here'))
  expect(followed).toBe('a: а3\na: afresh\nlater: here\n')
})

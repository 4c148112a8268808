import {expect, test} from 'vitest'
import {describeWithTarantool, isNewerTarantool, isTarantool3} from '../support/engines.js'
import {waitFor} from '../support/process.js'
import {isAlive} from '../support/site.js'
import {startLoad, startSet} from './switchover-site.js'

const ROUNDS = Number(process.env.CTL_TEST_SWITCHOVERS ?? 2)
const SEED = Number(process.env.CTL_TEST_SWITCHOVER_SEED ?? 17)
const FAULTS = [
  'kill ctl',
  'interrupt ctl',
  'freeze ctl',
  'kill',
  'kill ctl and',
  'restart',
  'freeze',
  'freeze for long',
]

function seeded(seed: number) {
  let state = seed
  return <T>(items: T[]) => items[((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) >>> 12) % items.length]
}

/** Holds ctl still as it announces a step, and gives false if it ends before that. */
function holdAt(running, step: number): Promise<boolean> {
  return new Promise((resolve) => {
    const onData = (text) => {
      if (!String(text).includes(`[${step}/`)) return
      running.stdout.off('data', onData)
      resolve(running.kill('SIGSTOP'))
    }
    running.stdout.on('data', onData)
    void running.then(() => resolve(false))
  })
}

async function disturb(set, running, fault: string, victim: string) {
  const pid = set.pid(victim)
  const kill = () => (process.kill(pid, 'SIGKILL'), waitFor(() => !isAlive(pid)))
  if (fault.startsWith('kill ctl')) running.kill('SIGKILL')
  if (fault === 'interrupt ctl') running.kill('SIGINT')
  if (fault === 'freeze ctl')
    expect((await set.ctl(['promote', `db:${victim}`])).stderr).toMatch(/another ctl is changing|^$/)
  if (['kill', 'kill ctl and', 'restart'].includes(fault)) await kill()
  if (fault === 'restart') await set.start(victim)
  const isFrozen = fault === 'freeze' || fault === 'freeze for long'
  if (isFrozen) process.kill(pid, 'SIGSTOP')
  running.kill('SIGCONT')
  if (fault === 'freeze') await set.ctl(['--version'])
  else await running
  if (isFrozen) process.kill(pid, 'SIGCONT')
  await running
  if (!isAlive(pid)) await set.start(victim)
}

async function survivesChaos(engines, options) {
  const set = await startSet(engines, options)
  const [load, pick] = [startLoad(set), seeded(SEED + engines.join().length + Object.keys(options).length)]
  let [writer, disturbed] = ['a', 0]
  for (let round = 0; round < ROUNDS; round++) {
    const successor = pick(set.keys.filter((key) => key !== writer))
    const [step, fault] = [pick([1, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7]), pick(FAULTS)]
    const victim = pick([writer, writer, successor, successor, ...set.keys])
    const story = `seed ${SEED}, round ${round}: ${writer} to ${successor}, ${fault} ${victim} at step ${step}`
    const running = set.ctl(['promote', `db:${successor}`, '--timeout', '0.5'])
    if (await holdAt(running, step)) {
      disturbed++
      await disturb(set, running, fault, victim)
    }
    const {stdout, stderr} = await running
    const told = `${story}\n${stdout}\n${stderr}`
    expect(stderr, told).not.toContain('internal error')
    await set.settle()
    expect((await set.writers()).length, told).toBeLessThan(2)
    if (/ takes writes again$/m.test(stderr) && !fault.startsWith('kill'))
      expect(await set.writers(), told).toEqual([writer])
    writer = pick([successor, successor, successor, writer])
    const again = await set.ctl(['promote', `db:${writer}`])
    expect([again.exitCode, await set.writers()], `${told}\n${again.stderr}`).toEqual([0, [writer]])
    await load.flowsOn(writer)
  }
  // Each round moves the role at most there, back and there again, whereas two writers would take turns all the time.
  expect(await load.verify()).toBeLessThanOrEqual(3 * ROUNDS)
  if (ROUNDS > 10)
    console.log(`${engines}: ${ROUNDS} rounds, ${disturbed} disturbed, ${load.acknowledged.length} writes`)
}

const limits = {timeout: 120_000 + ROUNDS * 30_000}
const title = 'no acknowledged write is lost, and there are never two writers'

test(`${title}: a cluster config on bundled`, limits, () =>
  survivesChaos(Array(3).fill('bundled'), {failover: 'manual'}),
)

describeWithTarantool(title, () => {
  test('only real', limits, () => survivesChaos(Array(3).fill('tarantool'), isTarantool3 ? {failover: 'off'} : {}))
  if (!isNewerTarantool) test('a mixed set', limits, () => survivesChaos(['bundled', 'tarantool', 'tarantool'], {}))
})

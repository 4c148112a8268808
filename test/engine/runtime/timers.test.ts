import {expect, test} from 'vitest'
import {startTimer, stopTimer} from '../../../src/engine/runtime/timers.js'
import {waitFor} from '../../support/process.js'

test('timers fire in the order of their deadlines, never early, and not once stopped', async () => {
  const fired = []
  const timers = Array.from({length: 300}, (_, n) => {
    const timer = startTimer(((n * 37) % 41) / 2000, () => fired.push({timer, atMs: performance.now()}))
    return timer
  })
  for (const timer of timers.filter((_, n) => n % 3 === 0)) stopTimer(timer)
  const kept = timers.filter((_, n) => n % 3 !== 0).sort((a, b) => a.deadlineMs - b.deadlineMs)

  await waitFor(() => fired.length >= kept.length)
  expect(fired.map(({timer}) => timer.deadlineMs)).toEqual(kept.map((timer) => timer.deadlineMs))
  expect(fired.filter(({timer, atMs}) => atMs < timer.deadlineMs)).toEqual([])
})

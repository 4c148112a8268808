import {lstatSync, mkdirSync, readdirSync, readFileSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {settleFolders, swapFolders, swapSteps} from '../../src/backup/folder-swap.js'
import {tempDir} from '../support/temp.js'

function stage(count: number) {
  const dir = tempDir()
  const swaps = Array.from({length: count}, (_, at) => {
    const live = join(dir, `folder${at}`)
    const swap = {live, staged: `${live}.staged`, aside: `${live}.aside`}
    for (const [folder, state] of [
      [live, 'old'],
      [swap.staged, 'new'],
    ]) {
      mkdirSync(folder)
      writeFileSync(join(folder, 'state'), state)
    }
    return swap
  })
  const statesOf = (role) => [...new Set(swaps.map((swap) => readFileSync(join(swap[role], 'state'), 'utf8')))].join()
  return {dir, swaps, statesOf}
}

test.each([1, 3])('a swap of %i folders keeps the old data aside, and leaves nothing else', (count) => {
  const {dir, swaps, statesOf} = stage(count)
  swapFolders(swaps)
  expect([statesOf('live'), statesOf('aside')]).toEqual(['new', 'old'])
  expect(readdirSync(dir)).toHaveLength(2 * count)
})

test.each([1, 3])('a swap of %i folders that stops at any step leaves all old or all new', (count) => {
  const seen = []
  for (let stopAfter = 1, done = false; !done; stopAfter++) {
    const {swaps, statesOf} = stage(count)
    const steps = swapSteps(swaps)
    for (let step = 0; step < stopAfter; step++) done = steps.next().done
    const state = statesOf('live')
    settleFolders(swaps.map((swap) => swap.live))
    expect(statesOf('live')).toBe(state)
    expect(swaps.every((swap) => lstatSync(swap.live).isDirectory())).toBe(true)
    if (state === 'new') expect(statesOf('aside')).toBe('old')
    if (seen.at(-1) !== state) seen.push(state)
  }
  expect(seen).toEqual(['old', 'new'])
})

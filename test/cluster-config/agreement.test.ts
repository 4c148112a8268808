import {describe, expect, test} from 'vitest'
import {leavesOf} from '../../src/cluster-config/option-types.js'
import {OPTIONS} from '../../src/cluster-config/options.js'
import {ProblemsError} from '../../src/yaml/problem.js'
import {isTarantool3} from '../support/engines.js'
import {run} from '../support/process.js'
import {askTarantool, comparable, readOwn, writeFiles} from './answers.js'
import recordedDefaults from './defaults.json' with {type: 'json'}
import {randomConfig} from './random-config.js'

/** A soak: CTL_TEST_SEEDS=500, with Tarantool 3.8 on PATH. To replay one seed: CTL_TEST_FIRST_SEED=N CTL_TEST_SEEDS=1. */
const firstSeed = Number(process.env.CTL_TEST_FIRST_SEED ?? 1)
const seeds = Array.from({length: Number(process.env.CTL_TEST_SEEDS ?? 20)}, (_, offset) => firstSeed + offset)

function ownAnswer(dir, env) {
  try {
    return {values: comparable(readOwn(dir, 'i1', env).values)}
  } catch (error) {
    if (!(error instanceof ProblemsError)) throw error
    return {refusal: error.message}
  }
}

test('the defaults are those recorded from Tarantool 3.8, built without feedback', () => {
  const dir = writeFiles({'config.yaml': 'groups: {g: {replicasets: {r: {instances: {i: {}}}}}}'})
  expect(readOwn(dir, 'i').values).toEqual(recordedDefaults)
})

if (isTarantool3) {
  describe('a random cluster config on tarantool', () => {
    test.each(seeds)('gives the same values, or is refused by both: seed %i', async (seed) => {
      const {files, env} = randomConfig(seed)
      const dir = writeFiles(files)
      const [real, own] = [await askTarantool(dir, 'i1', env), ownAnswer(dir, env)]
      expect('refusal' in own, own.refusal ?? real.refusal).toBe('refusal' in real)
      if (real.values) expect(own.values).toEqual(comparable(real.values))
    })

    test('has the options that ctl knows', async () => {
      const lua = `for _, w in require('internal.config.instance_config'):pairs() do
        print(table.concat(w.path, '.'), w.schema.box_cfg) end os.exit(0)`
      const {stdout} = await run('tarantool', ['-e', lua])
      const own = leavesOf(OPTIONS).map(([path, {boxName}]) => `${path.join('.')}\t${boxName ?? 'nil'}`)
      expect(own.sort()).toEqual(stdout.split('\n').sort())
    })
  })
}

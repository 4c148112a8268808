import {expect, test} from 'vitest'
import {describeWithTarantool} from '../support/engines.js'
import {runStatements} from './random/compare.js'
import {randomProgram} from './random/program.js'

/** A soak: CTL_TEST_SEEDS=500. To replay one seed: CTL_TEST_FIRST_SEED=N CTL_TEST_SEEDS=1. */
const firstSeed = Number(process.env.CTL_TEST_FIRST_SEED ?? 2)
const seeds = Array.from({length: Number(process.env.CTL_TEST_SEEDS ?? 3)}, (_, offset) => firstSeed + offset)

describeWithTarantool('random schemas and operations', () => {
  test.for(seeds)('give the same results and errors on both engines with seed %i', async (seed, {skip}) => {
    const statements = randomProgram(seed)
    const [real, bundled] = await Promise.all([
      runStatements('tarantool', statements),
      runStatements('bundled', statements),
    ])
    expect(bundled.failure).toBeUndefined()
    expect(bundled.lines).toHaveLength(statements.length)
    // One difference brings on many, so only the first is shown.
    const first = real.lines.findIndex((line, position) => line !== bundled.lines[position])
    expect(bundled.lines[first], `statement ${first + 1}`).toBe(real.lines[first])
    const crash = `Tarantool crashed at statement ${real.lines.length + 1}`
    if (process.env.CTL_TEST_REQUIRE_ALL) expect(real.failure, crash).toBeUndefined()
    skip(real.failure !== undefined, crash)
  })
})

import fc from 'fast-check'
import {expect, test} from 'vitest'
import {formatNumber} from '../../src/lua/number-text.js'

test('seventeen digits bring back any double', () => {
  const roundTrips = fc.property(fc.double({noNaN: true, noDefaultInfinity: true}), (value) => {
    expect(Number(formatNumber(value, 17))).toBe(value)
  })
  fc.assert(roundTrips, {seed: 1, numRuns: 500})
})

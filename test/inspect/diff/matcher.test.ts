import {expect, test} from 'vitest'
import {Matcher, NEW, OLD} from '../../../src/inspect/diff/matcher.js'

test.each([Infinity, 20_000, 1500])('pairs tuples that come in opposite orders, within %d bytes', (limitBytes) => {
  const found = []
  const matcher = new Matcher((older, newer) => found.push(`${older}>${newer}`), limitBytes)
  for (let id = 0; id < 1000; id++) {
    const other = 1000 - id
    matcher.add(OLD, `\xff${id}`, `\xc1${id}`)
    matcher.add(NEW, `\xff${other}`, other === 77 ? 'changed' : `\xc1${other}`)
  }
  matcher.finish()
  expect(found.sort()).toEqual(['undefined>\xc11000', '\xc10>undefined', '\xc177>changed'])
})

import {expect, test} from 'vitest'
import {readLiteralConfig} from '../../src/config/literal-config.js'
import {UNKNOWN} from '../../src/config/lua-syntax.js'
import {readScriptOptions} from '../../src/config/script-options.js'

const LONG = 30_000
const lines = (count, line) => Array.from({length: count}, (_, at) => line(at + 1, at)).join('\n')

test.each(['+', '*', 'and', 'or'])('a chain of "%s" that is deeper than the stack has an unknown value', (operator) => {
  const chain = Array(LONG).fill('1').join(` ${operator} `)
  expect(readLiteralConfig(`x = ${chain}`)).toBeUndefined()
  expect(readScriptOptions(`box.cfg{readahead = ${chain}}`).options).toMatchObject([{value: UNKNOWN}])
})

test('a call to box.cfg at the end of a very long chain of functions is not certain', () => {
  const chain = lines(LONG, (next, last) => `function f${next}() f${last}() end`)
  const {options} = readScriptOptions(`function f0() box.cfg{readahead = 1} end ${chain} f${LONG}()`)
  expect(options).toMatchObject([{value: 1, isCertain: false}])
})

test.each([
  ['string', (next, last) => `v${next} = v${last} .. v${last}`],
  ['table', (next, last) => `v${next} = {v${last}, v${last}}`],
])('a config in which a %s doubles on each line is left to Lua', (_, line) => {
  expect(readLiteralConfig(`v0 = 'x' ${lines(40, line)}`) === undefined).toBe(true)
})

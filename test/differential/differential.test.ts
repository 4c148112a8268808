import {expect, test} from 'vitest'
import {describeOnBothEngines} from '../support/engines.js'
import {caseNames, readExpected, runCases} from './run-cases.js'

describeOnBothEngines('Lua prints what Tarantool 2.6 was recorded to print', (engine) => {
  test.each(caseNames)('%s', async (name) => {
    expect(await runCases(engine, name)).toBe(readExpected(name))
  })
})

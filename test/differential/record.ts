// Rewrites the expected output of the named files of cases, or of all, from the real server; for `differences`, from both.
import {writeFileSync} from 'node:fs'
import {caseNames, differencesPath, expectedPath, runCases, runDifferences} from './run-cases.js'

const named = process.argv.slice(2)
for (const name of named.length > 0 ? named : [...caseNames, 'differences']) {
  if (name !== 'differences') writeFileSync(expectedPath(name), await runCases('tarantool', name), 'latin1')
  else {
    for (const engine of ['bundled', 'tarantool'] as const) {
      writeFileSync(differencesPath(engine), await runDifferences(engine), 'latin1')
    }
  }
}

// Rewrites the expected output of the named files of cases, or of all, from the real server.
import {writeFileSync} from 'node:fs'
import {caseNames, expectedPath, runCases} from './run-cases.js'

const named = process.argv.slice(2)
for (const name of named.length > 0 ? named : caseNames) {
  writeFileSync(expectedPath(name), await runCases('tarantool', name), 'latin1')
}

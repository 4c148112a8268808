import {readFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {describeOnBothEngines} from '../support/engines.js'
import {projectRoot} from '../support/process.js'
import {differencesPath, runDifferences} from './run-cases.js'

/** Rows of the manual that no script can show on both engines. */
const WITHOUT_A_CASE = [
  // It takes files of that version. See test/interop/data-folder.test.ts.
  'a folder of Tarantool 1.10',
  // It takes a replica set, and the manual says nothing of Tarantool's side. See test/engine/replication.
  'a replica whose rows its master has dropped',
]

const recorded = (engine) => readFileSync(differencesPath(engine), 'latin1')
const linesOf = (engine) => recorded(engine).trimEnd().split('\n')

/** The first cell of each row of the manual's tables that set the two engines side by side. */
function listedDifferences() {
  const page = readFileSync(join(projectRoot, 'docs/bundled-engine.md'), 'utf8')
  const tables = page.split('\n\n').filter((block) => /^\| where +\| the bundled engine/.test(block))
  return tables.flatMap((table) => table.split('\n').slice(2)).map((row) => row.split('|')[1].trim())
}

describeOnBothEngines('the known differences', (engine) => {
  test('are as recorded', async () => {
    expect(await runDifferences(engine)).toBe(recorded(engine))
  })
})

test('every known difference still is one; a case that is not belongs in cases/', () => {
  const onTarantool = new Set(linesOf('tarantool'))
  expect(linesOf('bundled').filter((line) => onTarantool.has(line))).toEqual([])
})

test.each(['bundled', 'tarantool'])('the cases recorded on %s are the differences that the manual lists', (engine) => {
  const shown = linesOf(engine).map((line) => line.split(/ \[| --> /)[0])
  expect(new Set([...shown, ...WITHOUT_A_CASE])).toEqual(new Set(listedDifferences()))
})

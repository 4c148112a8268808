// Runs every suite that involves the real server, once for each folder that holds a `tarantool`.
import {mkdtempSync, readFileSync, rmSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import {execa} from 'execa'

interface Counts {
  numPassedTests: number
  numFailedTests: number
}

async function runAgainst(folder: string, report: string): Promise<{isPassed: boolean; summary: string}> {
  const {stdout: version} = await execa(join(folder, 'tarantool'), ['--version'])
  // The differential tests hold the bundled engine to 2.6's exact behaviour.
  const chosen = ['--testNamePattern=on tarantool', '--exclude=test/differential/**']
  const reporters = ['--reporter=default', '--reporter=json', `--outputFile.json=${report}`]
  const env = {CTL_TEST_TARANTOOL: folder}
  const {failed} = await execa('vitest', ['run', ...chosen, ...reporters], {env, stdio: 'inherit', reject: false})
  const counts = JSON.parse(readFileSync(report, 'utf8')) as Counts
  const verdict = `${counts.numPassedTests} passed, ${counts.numFailedTests} failed`
  return {isPassed: !failed, summary: `${failed ? 'FAIL' : 'ok  '} ${version.split('\n')[0]}: ${verdict}`}
}

const folders = process.argv.slice(2)
if (folders.length === 0) {
  console.error('usage: npm run test:interop -- FOLDER...   (each holds a `tarantool`)')
  process.exit(2)
}
const reports = mkdtempSync(join(tmpdir(), 'ctl-interop-'))
try {
  const results = []
  for (const [index, folder] of folders.entries()) {
    results.push(await runAgainst(folder, join(reports, `${index}.json`)))
  }
  for (const {summary} of results) console.log(summary)
  process.exitCode = results.every(({isPassed}) => isPassed) ? 0 : 1
} finally {
  rmSync(reports, {recursive: true})
}

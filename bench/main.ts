// Measures ctl and its peers side by side: npm run bench -- [--rows N] [--runs N] [--keep DIR] [PART...]
import {mkdtempSync, rmSync} from 'node:fs'
import {cpus, tmpdir} from 'node:os'
import {join, resolve} from 'node:path'
import {parseArgs} from 'node:util'
import {benchApplication, benchOperations} from './application.js'
import {benchDiffing} from './diffing.js'
import {benchLifecycle} from './lifecycle.js'
import type {Bench} from './measure.js'
import {benchPlaying} from './playing.js'
import {benchReading} from './reading.js'
import {printHeader} from './report.js'
import {benchRepository} from './repository.js'
import {benchLua, benchRecovery} from './scripts.js'
import {benchServing} from './serving.js'
import {benchUndoing} from './undoing.js'
import {benchSwitchover} from './switchover.js'

/** The parts whose work grows with the data, once more on ten times as much. */
async function benchTenfold(bench: Bench): Promise<void> {
  const larger = {...bench, rows: bench.rows * 10, runs: 1}
  printHeader(larger)
  for (const part of [benchReading, benchPlaying, benchApplication, benchRecovery]) await part(larger)
}

const PARTS = new Map<string, (bench: Bench) => Promise<void>>([
  ['reading', benchReading],
  ['playing', benchPlaying],
  ['diffing', benchDiffing],
  ['undoing', benchUndoing],
  ['repository', benchRepository],
  ['lifecycle', benchLifecycle],
  ['serving', benchServing],
  ['application', benchApplication],
  ['operations', benchOperations],
  ['recovery', benchRecovery],
  ['lua', benchLua],
  ['switchover', benchSwitchover],
  ['tenfold', benchTenfold],
])

const {values, positionals} = parseArgs({
  allowPositionals: true,
  options: {rows: {type: 'string', default: '1000000'}, runs: {type: 'string', default: '3'}, keep: {type: 'string'}},
})
const parts = (positionals.length > 0 ? positionals : [...PARTS.keys()]).map((name) => {
  const part = PARTS.get(name)
  if (!part) throw new Error(`there is no part "${name}"; choose from ${[...PARTS.keys()].join(', ')}`)
  return part
})

// It makes every start of Node read a certificate bundle.
delete process.env.NODE_EXTRA_CA_CERTS

const dir = mkdtempSync(join(tmpdir(), 'ctl-bench-'))
const bench = {dir, inputDir: resolve(values.keep ?? dir), rows: Number(values.rows), runs: Number(values.runs)}
console.log(`${cpus().length} × ${cpus()[0]?.model ?? 'CPU'}, Node ${process.version}`)
if (parts[0] !== benchTenfold) printHeader(bench)
try {
  for (const part of parts) await part(bench)
} finally {
  rmSync(bench.dir, {recursive: true, force: true})
}

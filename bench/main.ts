// Measures ctl and its peers side by side: npm run bench -- [--rows N] [--runs N] [PART...]
import {mkdtempSync, rmSync} from 'node:fs'
import {cpus, tmpdir} from 'node:os'
import {join} from 'node:path'
import {parseArgs} from 'node:util'
import {benchDiffing} from './diffing.js'
import {benchGrowth} from './growth.js'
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

const PARTS = new Map<string, (bench: Bench) => Promise<void>>([
  ['reading', benchReading],
  ['playing', benchPlaying],
  ['diffing', benchDiffing],
  ['undoing', benchUndoing],
  ['repository', benchRepository],
  ['lifecycle', benchLifecycle],
  ['serving', benchServing],
  ['recovery', benchRecovery],
  ['lua', benchLua],
  ['growth', benchGrowth],
  ['switchover', benchSwitchover],
])

const {values, positionals} = parseArgs({
  allowPositionals: true,
  options: {rows: {type: 'string', default: '1000000'}, runs: {type: 'string', default: '3'}},
})
const parts = (positionals.length > 0 ? positionals : [...PARTS.keys()]).map((name) => {
  const part = PARTS.get(name)
  if (!part) throw new Error(`there is no part "${name}"; choose from ${[...PARTS.keys()].join(', ')}`)
  return part
})

// It makes every start of Node read a certificate bundle.
delete process.env.NODE_EXTRA_CA_CERTS

const bench = {dir: mkdtempSync(join(tmpdir(), 'ctl-bench-')), rows: Number(values.rows), runs: Number(values.runs)}
console.log(
  `${cpus().length} × ${cpus()[0]?.model ?? 'CPU'}, Node ${process.version}, ${bench.rows} rows, median of ${bench.runs}\n`,
)
printHeader()
try {
  for (const part of parts) await part(bench)
} finally {
  rmSync(bench.dir, {recursive: true, force: true})
}

import {cpSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync} from 'node:fs'
import {basename, dirname, join} from 'node:path'
import {beforeAll, expect, test} from 'vitest'
import {describeWithTarantool, isNewerTarantool} from '../support/engines.js'
import {flipByte, gzipInPlace} from '../support/log-files.js'
import {openServer} from '../support/points.js'
import {run} from '../support/process.js'
import {evalOn} from '../support/raw-data.js'
import {runLua, startServer} from '../support/server.js'
import {makeSite} from '../support/site.js'
import {makeTempDir, removeDir} from '../support/temp.js'
import {seededRandom} from '../support/workload.js'

const ROUNDS = Number(process.env.CTL_TEST_ROUNDS ?? 1)
const SEED = Number(process.env.CTL_TEST_SEED ?? 1)
const SCRIPT = 'box.cfg{checkpoint_count = 9}'
const ROWS = "print(require('json').encode(box.space.items:select()))"
const BLOCK_MARKER = /(?=\xd5\xba\v[\xab\xba])/

/** Rewrites a file with its list of blocks changed. False if it has too few. */
function withBlocks(path: string, change): boolean {
  const text = readFileSync(path, 'latin1')
  const [header, ...blocks] = text.slice(0, -4).split(BLOCK_MARKER)
  if (blocks.length < 3) return false
  change(blocks)
  writeFileSync(path, [header, ...blocks, text.slice(-4)].join(''), 'latin1')
  return true
}

const HARMS = {
  'lose a file': ({path}) => rmSync(path),
  'cut a file': ({path, random}) => truncateSync(path, random(statSync(path).size)),
  'flip a byte': ({path, random}) => flipByte(path, statSync(path).size - 5 - random(50)),
  'gzip a file': ({path}) => gzipInPlace(path),
  'lose a block': ({path, random}) => withBlocks(path, (blocks) => blocks.splice(random(blocks.length - 1), 1)),
  'repeat a block': ({path, random}) => withBlocks(path, (blocks) => blocks.push(blocks[random(blocks.length)])),
  'reorder blocks': ({path}) => withBlocks(path, (blocks) => blocks.push(blocks.splice(-2, 1)[0])),
  'swap in a file of another lineage': ({path, other}) => cpSync(other, join(dirname(path), basename(other))),
}

describeWithTarantool('a harmed folder', () => {
  let base, expected
  const write = (dir, from, count, more = '') =>
    runLua(
      'tarantool',
      `${SCRIPT} for id = ${from}, ${from + count - 1} do box.space.items:insert{id, ('x'):rep(40000)} end ${more}`,
      join(base, dir),
    )

  beforeAll(async () => {
    base = makeTempDir()
    mkdirSync(join(base, 'ours'))
    await runLua('tarantool', `${SCRIPT} box.schema.space.create('items'):create_index('primary')`, join(base, 'ours'))
    await write('ours', 1, 5)
    cpSync(join(base, 'ours'), join(base, 'theirs'), {recursive: true})
    await write('ours', 6, 5, 'box.snapshot()')
    for (const from of [11, 16]) await write('ours', from, 5)
    expected = await runLua('tarantool', `${SCRIPT} ${ROWS}`, join(base, 'ours'))
    await write('theirs', 106, 7, 'box.snapshot()')
    await write('theirs', 113, 6)
    return () => removeDir(base)
  })

  const namesIn = (dir) => readdirSync(join(base, dir)).filter((name) => /\.(snap|xlog)$/.test(name))

  /** Harms a copy, mostly in a file that the state needs. Returns what it chose. */
  function harm(dir: string, apply, random) {
    for (;;) {
      rmSync(dir, {recursive: true, force: true})
      cpSync(join(base, 'ours'), dir, {recursive: true, filter: (path) => !path.endsWith('.lua')})
      const names = namesIn('ours')
      const newest = names.findLastIndex((name) => name.endsWith('.snap'))
      const index = random(4) === 0 ? random(newest) : newest + random(names.length - newest)
      const theirs = namesIn('theirs').filter((name) => parseInt(name) >= parseInt(names[newest - 1]))
      const other = join(base, 'theirs', theirs[random(theirs.length)])
      if (apply({path: join(dir, names[index]), other, random}) !== false) return {name: names[index], other}
    }
  }

  const cases = Object.keys(HARMS).flatMap((name, at) =>
    Array.from({length: ROUNDS}, (_, round) => [name, SEED + round * 100 + at]),
  )
  test.each(cases)('gets one verdict: %s, seed %i', async (name, seed) => {
    const site = makeSite('bundled', {app: SCRIPT})
    const dir = site.dataDir('app')
    const done = JSON.stringify(harm(dir, HARMS[name], seededRandom(seed)))
    const target = await startServer('tarantool', openServer())
    const [verify, ...copies] = await Promise.all([
      site.ctl(['verify', dir, '--json']),
      site.ctl(['backup', 'app', '--out', 'app.tar.gz']),
      site.ctl(['restore', dir, 'restored']),
      site.ctl(['compact', dir, '--out', 'compacted', '--engine', 'tarantool']),
      site.ctl(['play', target.uri, dir, '--show-system']),
    ])
    const [{recoverable, message}] = JSON.parse(verify.stdout).folders
    // A file that the state can do without stops a server, but not a command that only copies the state.
    // One of another instance stops both.
    const isMixed = `${verify.stdout}${verify.stderr}`.includes('is from instance')
    const isWhole = recoverable || (!isMixed && /^a server would (start from|refuse)/.test(message))
    const said = `${done}: ${message}\n${copies.map(({stderr}) => stderr).join('\n')}`
    expect(
      copies.map(({exitCode}) => exitCode),
      said,
    ).toEqual(Array(4).fill(isWhole ? 0 : 4))

    cpSync(dir, site.path('for-tarantool'), {recursive: true})
    const onBundled = await runLua('bundled', `${SCRIPT} ${ROWS}`, dir).catch(() => 'refused')
    expect(onBundled === (recoverable && !isNewerTarantool ? expected : 'refused'), said).toBe(true)
    if (!isWhole) return
    expect(
      (await evalOn(target.uri, "return require('json').encode(box.space.items:select())")) === expected,
      said,
    ).toBe(true)
    await run('tar', ['xzf', 'app.tar.gz', '--one-top-level'], {cwd: site.dir})
    for (const folder of ['data/restored', 'compacted', 'app/data', ...(recoverable ? ['for-tarantool'] : [])]) {
      expect(
        (await runLua('tarantool', `${SCRIPT} ${ROWS}`, site.path(folder))) === expected,
        `${folder}: ${said}`,
      ).toBe(true)
    }
  })
})

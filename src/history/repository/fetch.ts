import {createHash} from 'node:crypto'
import {appendFileSync, existsSync, mkdirSync, writeFileSync} from 'node:fs'
import {dirname, join, relative} from 'node:path'
import {CtlError} from '../../errors/ctl-error.js'
import {attempting} from '../../errors/system-error.js'
import {scratchDir} from '../../system/scratch-path.js'
import {isSnapshot} from '../../xlog/file/log-file.js'
import {DATA_FOLDER, FORMAT_VERSION, SCRIPT_ENTRY} from '../archive/manifest.js'
import {filesIn, type Source} from '../source.js'
import {exists, folderOf, keyIn, recordsOf, type Chain} from './chain.js'
import {isAtOrPast, type Limit} from './choose.js'
import {DamagedRepositoryError, vclockAt, type ChainRecord, type StoredFile} from './record.js'
import {mapLimited, type Store} from './store.js'

const RANGE_BYTES = 8 * 2 ** 20
const FILES_AT_ONCE = 8
/** How long after a transaction its verdict is still looked for. */
const VERDICT_SECONDS = 60

interface Wanted {
  chain: Chain
  file: StoredFile
  record: ChainRecord
}

/** The first chain's snapshot, and the xlogs of each up to the snapshot of the next. */
async function filesOf(store: Store, chains: Chain[]): Promise<Wanted[]> {
  const wanted: Wanted[] = []
  for (const [index, chain] of chains.entries()) {
    const next = chains[index + 1]
    const isWanted = ({end, path}: StoredFile) =>
      end ? !next || vclockAt(next.tip.base).covers(vclockAt(end)) : index === 0 || path === SCRIPT_ENTRY
    for (const record of await recordsOf(store, chain)) {
      for (const file of record.files.filter(isWanted)) wanted.push({chain, file, record})
    }
  }
  return wanted
}

/** Leaves out the xlogs past a limit, but for those that may confirm or roll back a row before it. */
function upTo(all: Wanted[], limit: Limit): Wanted[] {
  const first = all.find(({file}) => file.end && isAtOrPast(file.end, limit))
  if (!first) return all
  const verdicts = all.slice(all.indexOf(first) + 1).filter(({file}) => file.hasVerdicts)
  const last = verdicts.find(({file}) => file.end!.time > first.file.end!.time + VERDICT_SECONDS) ?? verdicts.at(-1)
  return all.slice(0, all.indexOf(last ?? first) + 1)
}

async function download(store: Store, {chain, file}: Wanted, dir: string): Promise<void> {
  const [key, path] = [keyIn(chain, file.object), join(dir, file.path)]
  const save = (write: () => void) => attempting(`copy ${store.pathOf(key)} to ${dirname(dir)} (TMPDIR)`, write)
  save(() => mkdirSync(dirname(path), {recursive: true}))
  save(() => writeFileSync(path, '', {mode: 0o600}))
  const hash = createHash('sha256')
  // The last range goes past the end, so that an object that has grown is known for it.
  for (let offset = 0; offset <= file.sizeBytes; offset += RANGE_BYTES) {
    const bytes = await store.get(key, offset, RANGE_BYTES)
    if (!bytes) throw new DamagedRepositoryError(store.pathOf(key), `is missing (it holds ${file.path})`)
    hash.update(bytes)
    save(() => appendFileSync(path, bytes))
    if (bytes.length < RANGE_BYTES) break
  }
  if (hash.digest('hex') === file.sha256) return
  throw new DamagedRepositoryError(store.pathOf(key), `has the wrong checksum (it holds ${file.path})`)
}

export class PrunedError extends CtlError {
  override name = 'PrunedError'
}

/**
 * Copies what chains that follow each other hold up to a limit into a folder under TMPDIR, checking every checksum.
 * The result is as an archive is, and goes with `backup.dispose()` or the process.
 */
export async function fetchChains(store: Store, chains: Chain[], limit: Limit = {}): Promise<Source> {
  const scratch = scratchDir()
  const label = store.pathOf(folderOf(chains[0]!))
  try {
    const all = await filesOf(store, chains)
    const wanted = upTo(all, limit)
    // Of the scripts, the last one counts.
    const distinct = [...new Map(wanted.map((entry) => [entry.file.path, entry])).values()]
    await mapLimited(distinct, FILES_AT_ONCE, (entry) => download(store, entry, scratch.path))

    const {instance, tip} = chains.at(-1)!
    const end = wanted.length < all.length ? wanted.at(-1)!.file.end! : undefined
    const createdAt = end ? new Date(end.time * 1000).toISOString() : tip.createdAt
    const facts = {instance, instanceUuid: tip.instanceUuid, createdAt, vclock: (end ?? tip.end).vclock}
    const manifest = {formatVersion: FORMAT_VERSION, ...facts, files: distinct.map(({file}) => file)}
    const [dataDir, script] = [join(scratch.path, DATA_FOLDER), join(scratch.path, SCRIPT_ENTRY)]
    const dispose = () => {
      process.off('exit', dispose)
      scratch.remove()
    }
    process.once('exit', dispose)
    const backup = {manifest, dataDir, scriptPath: existsSync(script) ? script : undefined, dispose}
    const files = filesIn(dataDir).map((file) => ({
      ...file,
      ...(isSnapshot(file) && {writtenBy: chains[0]!.tip.base.time}),
      path: `${label}:${relative(dataDir, file.path)}`,
    }))
    return {kind: 'backup', path: label, files, backup}
  } catch (error) {
    scratch.remove()
    if (!(error instanceof DamagedRepositoryError) || (await exists(store, chains[0]!))) throw error
    throw new PrunedError(`${label} was pruned while it was read`, ['`ctl backups REPO` lists what is kept'])
  }
}

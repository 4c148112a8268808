import {createHash, randomBytes} from 'node:crypto'
import {extname} from 'node:path'
import {DATA_FOLDER, SCRIPT_ENTRY} from '../../history/archive/manifest.js'
import {snapshotName, type Checkpoint} from '../../history/checkpoint.js'
import {
  checkPresent,
  keyIn,
  recordsNumbered,
  recordsOf,
  type Chain,
  type ChainId,
} from '../../history/repository/chain.js'
import {encodeRecord, numberOf, sha256Of, type ChainRecord, type StoredFile} from '../../history/repository/record.js'
import {mapLimited, SMALL_REQUESTS, type Store} from '../../history/repository/store.js'
import type {Progress} from '../../system/progress.js'
import {copyOfBytes, sourceChanged, type FileCopy} from '../../xlog/file/copy.js'
import {firstRowTime, logFileName} from '../../xlog/file/log-file.js'
import type {Bookmark, PieceReader} from './pieces.js'

const NO_TOTALS = {backups: 0, objects: 0, sizeBytes: 0}
const sizeOf = (files: StoredFile[]) => files.reduce((sum, file) => sum + file.sizeBytes, 0)

/** Adds objects to a chain. They count only once `commit` has written the record that lists them. */
export class ChainWriter {
  /** The latest record, or before the first commit what that will say. */
  tip!: ChainRecord
  tipName: string | null = null
  first!: ChainRecord
  bookmark: Bookmark | undefined
  private scriptSha256: string | undefined
  private end!: ChainRecord['end']
  private files: StoredFile[] = []
  private objects: string[] = []

  constructor(
    private readonly store: Store,
    readonly id: ChainId,
    private readonly progress: Progress,
  ) {}

  /** Throws if a part of the chain is lost, since what is added to it could not be restored. */
  async resume(chain: Chain): Promise<this> {
    const records = await recordsOf(this.store, chain)
    const files = records.flatMap((record) => record.files)
    await checkPresent(this.store, chain, files)
    this.scriptSha256 = files.findLast(({path}) => path === SCRIPT_ENTRY)?.sha256
    ;[this.tip, this.tipName, this.end, this.first] = [chain.tip, chain.tipName, chain.tip.end, records[0]!]
    return this
  }

  /** Whether its latest record is still there, and nobody has added to it. */
  async isAtTip(): Promise<boolean> {
    if (this.tipName === null) return false
    const numbered = (step: number) => recordsNumbered(this.store, this.id, numberOf(this.tipName!) + step)
    return (await numbered(0)).sort().at(-1) === this.tipName && (await numbered(1)).length === 0
  }

  /** Whether another backup has added to the same record, so that a reader may pass over either's rows. */
  async hasRival(): Promise<boolean> {
    return (await recordsNumbered(this.store, this.id, numberOf(this.tipName!))).length > 1
  }

  /** `time` is one by which every row of the snapshot was written. */
  async begin(checkpoint: Checkpoint, time: number, follows: string | null, createdAt: string): Promise<void> {
    const {history, header, snapshotCopy, vinylCopies} = checkpoint
    for (const [name, copy] of [[snapshotName(header), snapshotCopy] as const, ...vinylCopies]) {
      await this.add(`${DATA_FOLDER}/${name}`, copy)
    }
    const place = {vclock: history.start.toJSON(), time: firstRowTime(history.snapshot)}
    const base = {...place, time, follows}
    const instanceUuid = header.instanceUuid ?? ''
    this.end = {...place, rowSha256: null}
    this.tip = {previous: null, createdAt, instanceUuid, base, end: this.end, totals: NO_TOTALS, files: []}
  }

  async addScript(script: Buffer | undefined): Promise<void> {
    if (!script || sha256Of(script) === this.scriptSha256) return
    this.scriptSha256 = (await this.add(SCRIPT_ENTRY, copyOfBytes(script))).sha256
  }

  async addRows(reader: PieceReader): Promise<void> {
    try {
      for (const {start, end, hasVerdicts, bytes} of reader.pieces()) {
        this.progress.update('storing the logs', reader.shareRead, 1)
        const file = await this.add(`${DATA_FOLDER}/${logFileName(start.signature, 'xlog')}`, copyOfBytes(bytes))
        Object.assign(file, {end: {vclock: end.vclock, time: end.time}}, hasVerdicts && {hasVerdicts})
        this.end = end
      }
      this.bookmark = reader.bookmark
    } finally {
      reader.close()
    }
  }

  get hasNews(): boolean {
    return this.files.length > 0
  }

  /** What `commit` would write. `backups` is 1 if the record ends a run of the command, and so counts for `--keep`. */
  draft(createdAt: string, backups: number): ChainRecord {
    const {tip, end, files} = this
    const totals = {
      backups: tip.totals.backups + backups,
      objects: tip.totals.objects + files.length + 1,
      sizeBytes: tip.totals.sizeBytes + sizeOf(files),
    }
    return {previous: this.tipName, createdAt, instanceUuid: tip.instanceUuid, base: tip.base, end, totals, files}
  }

  /** Returns how many bytes it has stored, with the objects. */
  async commit(record: ChainRecord): Promise<number> {
    // A prune takes a chain that has no record yet for the remains of a killed backup.
    if (record.previous === null) await checkPresent(this.store, this.id, record.files)
    const {name, bytes} = encodeRecord(record)
    // A write that fails may have happened, so the objects stay from here on.
    ;[this.files, this.objects] = [[], []]
    await this.store.put(keyIn(this.id, name), copyOfBytes(bytes))
    ;[this.tip, this.tipName] = [record, name]
    if (record.previous === null) this.first = record
    return sizeOf(record.files) + bytes.length
  }

  /** Frees the room of the objects that no record lists. What cannot be removed now goes when the chain does. */
  async abandon(): Promise<void> {
    const remove = (object: string) => this.store.remove(keyIn(this.id, object))
    await mapLimited(this.objects.splice(0), SMALL_REQUESTS, remove).catch(() => undefined)
  }

  private async add(path: string, copy: FileCopy): Promise<StoredFile> {
    const {sizeBytes} = copy
    const {progress} = this
    const object = `${randomBytes(8).toString('hex')}${extname(path)}`
    const hash = createHash('sha256')
    function* chunks(): Generator<Buffer> {
      let doneBytes = 0
      for (const chunk of copy.chunks) {
        hash.update(chunk)
        doneBytes += chunk.length
        if (path.endsWith('.snap')) progress.update('storing the snapshot', doneBytes, sizeBytes)
        yield chunk
      }
      if (doneBytes !== sizeBytes) throw sourceChanged()
    }
    await this.store.put(keyIn(this.id, object), {sizeBytes, chunks: chunks()})
    this.objects.push(object)
    this.files.push({path, object, sizeBytes, sha256: hash.digest('hex')})
    return this.files.at(-1)!
  }
}

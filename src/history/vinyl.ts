import {Cursor} from '../msgpack/cursor.js'
import {MpType} from '../msgpack/types.js'
import {endMarker} from '../xlog/block/framing.js'
import {BlockWriter} from '../xlog/block/writer.js'
import {encodeFileHeader} from '../xlog/file/header.js'
import {logFileName, openLogFile, type LogFile} from '../xlog/file/log-file.js'
import {RowFilter, type FilterOptions} from './filter/row-filter.js'
import {FileProblem} from './problem.js'
import {loadSnapshotSchema} from './schema/loader.js'
import {Schema} from './schema/schema.js'

const RecordType = {createTree: 0, dropTree: 1, createRun: 5, dropRun: 6, checkpoint: 11, prepareTree: 15} as const
const RecordKey = {treeId: 0, runId: 2, indexId: 5, spaceId: 6} as const

/** What vinyl needs to start from a snapshot. */
export interface VinylCheckpoint {
  /** Without what vinyl wrote later: that holds later changes, which would show through a restore to an earlier point. */
  vylog: {name: string; bytes: Buffer}
  /** The .run and .index files, by their names in vinyl's folder. */
  runs: Map<string, LogFile>
}

/** Follows vylog records to learn which runs are in use. */
class LiveRuns {
  private readonly folderByTree = new Map<number, string>()
  private readonly treeByRun = new Map<number, number>()

  /** A record is `[type, {key: value}]`, in which a number that is 0 is left out. Returns its type. */
  apply(record: Buffer): number {
    const cursor = new Cursor(record)
    cursor.readArrayLength()
    const type = cursor.readUint()
    const numbers = new Map<number, number>()
    for (let left = cursor.readMapLength(); left > 0; left--) {
      const key = cursor.readUint()
      if (cursor.peekType() === MpType.uint) numbers.set(key, Number(cursor.readInteger()))
      else cursor.skip()
    }
    const get = (key: keyof typeof RecordKey) => numbers.get(RecordKey[key]) ?? 0

    if (type === RecordType.createTree || type === RecordType.prepareTree) {
      // A tree that was prepared is created by a record with its id alone.
      if (!this.folderByTree.has(get('treeId'))) {
        this.folderByTree.set(get('treeId'), `${get('spaceId')}/${get('indexId')}`)
      }
    } else if (type === RecordType.dropTree) this.folderByTree.delete(get('treeId'))
    else if (type === RecordType.createRun) this.treeByRun.set(get('runId'), get('treeId'))
    else if (type === RecordType.dropRun) this.treeByRun.delete(get('runId'))
    return type
  }

  files(): string[] {
    return [...this.treeByRun].flatMap(([runId, treeId]) => {
      const folder = this.folderByTree.get(treeId)
      return folder === undefined
        ? []
        : (['index', 'run'] as const).map((kind) => `${folder}/${logFileName(runId, kind)}`)
    })
  }
}

/** The vinyl spaces that have an index at a snapshot. Their tuples are not in it, but in run files. */
export function vinylSpacesIn(snapshot: LogFile, chosen: FilterOptions = {}): string[] {
  const schema = new Schema()
  loadSnapshotSchema(schema, snapshot)
  const filter = new RowFilter(chosen, schema)
  return schema
    .allSpaces()
    .filter(({id, engine}) => engine === 'vinyl' && schema.primaryKey(id) && filter.selectsSpace(id))
    .map(({name}) => name)
}

/** The name of a .run or .index file in vinyl's folder: `SPACE/INDEX/N.run`. */
export const runNameOf = ({path}: LogFile) => /\d+\/\d+\/[^/]+$/.exec(path)?.[0]

/** Reads a vylog, which opens with the state at its own checkpoint, and ends with the state at the next or at present. */
function readVylog(vylog: LogFile, files: readonly LogFile[], upTo: 'checkpoint' | 'end'): VinylCheckpoint {
  const live = new LiveRuns()
  const blocks = new BlockWriter({compress: false})
  const reader = openLogFile(vylog)
  try {
    for (let row = reader.next(); row; row = reader.next()) {
      blocks.add(row)
      if (reader.atBlockEnd) blocks.endBlock()
      if (row.tuple && live.apply(row.tuple) === RecordType.checkpoint && upTo === 'checkpoint') break
    }
  } finally {
    reader.close()
  }
  const present = new Map(files.map((file) => [runNameOf(file), file]))
  const lost = live.files().filter((name) => !present.has(name))
  if (lost[0] !== undefined) {
    const brief = `it names ${lost[0]}${lost.length > 1 ? ` and ${lost.length - 1} more, which are` : ', which is'} missing`
    throw new FileProblem('gap', vylog.path, brief, {suggestions: ["put vinyl's files back, or restore a backup"]})
  }
  const bytes = Buffer.concat([encodeFileHeader(reader.header), blocks.take(), endMarker()])
  const runs = new Map(live.files().map((name) => [name, present.get(name)!]))
  return {vylog: {name: logFileName(vylog.signature, 'vylog'), bytes}, runs}
}

/** Vinyl's files as they were at a snapshot; undefined if it had none. Throws if one of them is not among `files`. */
export function readVinylCheckpoint(snapshot: LogFile, files: readonly LogFile[]): VinylCheckpoint | undefined {
  const vylog = files.findLast(({extension, signature}) => extension === 'vylog' && signature <= snapshot.signature)
  if (vylog) return readVylog(vylog, files, vylog.signature === snapshot.signature ? 'checkpoint' : 'end')
  const names = vinylSpacesIn(snapshot)
  if (names.length === 0) return undefined
  throw new FileProblem(
    'gap',
    snapshot.path,
    `it has vinyl spaces (${names.join(', ')}), and their .vylog is not at hand`,
    {
      suggestions: [
        'name vinyl_dir too, or use an archive of `ctl backup`, which gathers the files of all three folders',
      ],
    },
  )
}

/** The runs that a server opens when it starts on `files` as they are. Throws if it would refuse vinyl's files. */
export function runsInUse(snapshot: LogFile, files: readonly LogFile[]): LogFile[] {
  const vylog = files.findLast(({extension}) => extension === 'vylog')
  if (!vylog) return []
  if (vylog.signature <= snapshot.signature) return [...readVylog(vylog, files, 'end').runs.values()]
  throw new FileProblem('gap', vylog.path, 'the snapshot that it belongs to is missing', {
    suggestions: ['`ctl salvage DIR --out NEW_DIR` goes back to the snapshot before it, and keeps the logs'],
  })
}

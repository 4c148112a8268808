import {existsSync} from 'node:fs'
import {CtlError, ExitCode} from '../errors/ctl-error.js'
import {Cursor} from '../msgpack/cursor.js'
import {MpType} from '../msgpack/types.js'
import {BlockWriter} from '../xlog/block-writer.js'
import {listLogFiles, logFileName, openLogFile, type LogFile} from '../xlog/directory.js'
import {encodeFileHeader} from '../xlog/file-header.js'
import {RowFilter, type FilterOptions} from '../xlog/filter.js'
import {endMarker} from '../xlog/framing.js'
import {loadSnapshotSchema} from '../xlog/schema-loader.js'
import {Schema} from '../xlog/schema.js'

const RecordType = {createTree: 0, dropTree: 1, createRun: 5, dropRun: 6, checkpoint: 11, prepareTree: 15} as const
const RecordKey = {treeId: 0, runId: 2, indexId: 5, spaceId: 6} as const

/** What vinyl needs to start from a checkpoint. The names are relative to its folder. */
export interface VinylCheckpoint {
  vylog: {name: string; bytes: Buffer}
  /** The .run and .index files. */
  runFiles: string[]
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

function checkHasNoVinyl(snapshot: LogFile, vinylDir: string): void {
  const names = vinylSpacesIn(snapshot)
  if (names.length === 0) return
  throw new CtlError(
    `${snapshot.path} has vinyl spaces (${names.join(', ')}), and their .vylog is not in ${vinylDir}`,
    ['take a backup with `ctl backup`, which gathers the files of all three folders, and use that'],
    ExitCode.damagedLog,
  )
}

/**
 * Vinyl's files as they were at a snapshot; undefined if it had none. What vinyl wrote later is
 * left out: it holds later changes, which would show through a restore to an earlier point.
 */
export function readVinylCheckpoint(vinylDir: string, snapshot: LogFile): VinylCheckpoint | undefined {
  const {signature} = snapshot
  const files = existsSync(vinylDir) ? listLogFiles(vinylDir) : []
  const file = files.findLast((candidate) => candidate.extension === 'vylog' && candidate.signature <= signature)
  if (!file) {
    checkHasNoVinyl(snapshot, vinylDir)
    return undefined
  }
  const runs = new LiveRuns()
  const blocks = new BlockWriter({compress: false})
  const reader = openLogFile(file)
  try {
    for (let row = reader.next(); row; row = reader.next()) {
      blocks.add(row)
      if (reader.atBlockEnd) blocks.endBlock()
      // A vylog opens with the state at its own checkpoint, and ends with the state at the next.
      if (row.tuple && runs.apply(row.tuple) === RecordType.checkpoint && file.signature === signature) break
    }
  } finally {
    reader.close()
  }
  const bytes = Buffer.concat([encodeFileHeader(reader.header), blocks.take(), endMarker()])
  return {vylog: {name: logFileName(file.signature, 'vylog'), bytes}, runFiles: runs.files()}
}

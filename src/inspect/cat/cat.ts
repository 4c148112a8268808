import {CtlError, ExitCode, UsageError} from '../../errors/ctl-error.js'
import {RowFilter, type FilterOptions} from '../../history/filter/row-filter.js'
import {Schema} from '../../history/schema/schema.js'
import {nextXlogAfter, type Source} from '../../history/source.js'
import {resolveSources} from '../../instance/data/sources.js'
import {findRolledBack} from '../../history/transaction-reader.js'
import {Printer, usesNames} from '../../print/printer.js'
import type {FormatOptions} from '../../print/rows/row-format.js'
import type {Sink} from '../../print/stdout-sink.js'
import {isSnapshot, isXlog, positionOf, tryFileHeader, type LogFile} from '../../xlog/file/log-file.js'
import {followLogs} from './follow.js'
import {CatOutput} from './output.js'
import {CatReader} from './reader.js'

export interface CatOptions {
  filter: FilterOptions
  format: FormatOptions
  config?: string | undefined
  recursive?: boolean | undefined
  follow?: boolean | undefined
  skipDamaged?: boolean | undefined
  summary?: boolean | undefined
}

const hasLsnBounds = ({from, to}: FilterOptions) => from !== undefined || to !== undefined

/** A folder means its logs. Most of a backup is its snapshot, so that counts too, unless LSNs are asked for. */
function filesToPrint(source: Source, filter: FilterOptions): LogFile[] {
  if (source.kind === 'file' || source.kind === 'stream') return source.files
  const withSnapshot = source.kind === 'backup' && !hasLsnBounds(filter)
  return [...(withSnapshot ? source.files.filter(isSnapshot) : []), ...source.files.filter(isXlog)]
}

/** Whether the headers of a log and of the one after it show that none of its rows is within the LSN bounds. */
function isOutOfRange(log: LogFile, next: LogFile | undefined, filter: RowFilter): boolean {
  const [header, nextHeader] = [tryFileHeader(log), next && tryFileHeader(next)]
  const start = header && positionOf(log, header)
  if (!start) return false
  const end =
    next && nextHeader && nextHeader.instanceUuid === header.instanceUuid ? positionOf(next, nextHeader) : undefined
  return !filter.mayMatchBetween(start, end?.covers(start) ? end : undefined)
}

function checkSources(sources: Source[], options: CatOptions, needsSchema: boolean): void {
  const [first] = sources
  if (options.follow) {
    const isLive = first?.kind === 'folder' || (first?.kind === 'file' && first.path.endsWith('.xlog'))
    if (sources.length === 1 && isLive) return
    throw new UsageError('--follow takes one folder, or one .xlog file', ["name the folder of the instance's logs"])
  }
  const barren = sources.filter((source) => source.kind === 'folder' && !source.files.some(isXlog))
  // A folder of snapshots has its use beside one of logs: it gives the names.
  const mayBeBarren = (options.recursive === true || needsSchema) && barren.length < sources.length
  if (barren[0] && !mayBeBarren) {
    throw new CtlError(`there are no .xlog files in ${barren[0].path}`, [
      `name any other file itself, as in \`ctl cat ${barren[0].files.at(-1)?.path ?? ''}\``,
    ])
  }
}

/** The logs whose ROLLBACK rows can cancel those of this source. */
function logsOfSameHistory(source: Source): LogFile[] {
  if (source.kind !== 'file') return source.kind === 'stream' ? [] : source.files.filter(isXlog)
  const file = source.files[0]!
  const header = tryFileHeader(file)
  if (header?.kind !== 'XLOG') return []
  const next = nextXlogAfter(file, source)
  return next && tryFileHeader(next)?.instanceUuid === header.instanceUuid ? [file, next] : [file]
}

async function readSource(source: Source, options: CatOptions, cat: CatReader, output: CatOutput): Promise<void> {
  const files = filesToPrint(source, options.filter)
  const skipsFiles = source.kind !== 'file' && source.kind !== 'stream' && hasLsnBounds(options.filter)
  // Every other format shows the log as it is; statements are for making the data again.
  if (options.format.format === 'lua') output.isRolledBack = findRolledBack(logsOfSameHistory(source))
  for (const [index, file] of files.entries()) {
    const next = files[index + 1]
    if (output.isFull && index > 0) return
    if (options.follow && !next) break
    if (skipsFiles && isOutOfRange(file, next, output.filter)) cat.forgetPosition()
    else cat.read(file, source)
  }
  if (options.follow) await followLogs(files.at(-1), source, cat, output)
}

/** Prints the chosen rows of the files behind `paths`, or their summary. Damage throws, unless it is to be skipped. */
export async function catLogs(paths: readonly string[], options: CatOptions, sink: Sink): Promise<ExitCode> {
  const sources = await resolveSources(paths, {
    recursive: options.recursive,
    config: options.config,
    wanted: options.filter,
  })
  const schema = new Schema()
  const summaries = options.summary ? await import('./summary.js') : undefined
  const summary = summaries && new summaries.Summary(schema)
  const printer = await Printer.create(options.format, schema, sink)
  const output = new CatOutput(options.filter, schema, printer, summary)
  const needsSchema = output.filter.needsSchema || usesNames(options.format) || summary !== undefined
  checkSources(sources, options, needsSchema)
  const cat = new CatReader(output, {
    // Lua statements depend on which defaults and triggers there are.
    schema: needsSchema || options.format.format === 'lua' ? schema : undefined,
    snapshots: sources.flatMap(({kind, files}) => (kind === 'stream' ? [] : files.filter(isSnapshot))),
    skipDamaged: options.skipDamaged ?? false,
  })
  try {
    for (const source of sources) {
      await readSource(source, options, cat, output)
      if (output.isFull) break
    }
  } finally {
    printer.finish()
    if (summary) sink.write(Buffer.from(summaries.renderSummary(summary.report(), options.format.format === 'json')))
  }
  if (!cat.skippedDamage || output.filter.unknownSpaceNames().length === 0) output.explainOmissions()
  return cat.skippedDamage ? ExitCode.damagedLog : ExitCode.ok
}

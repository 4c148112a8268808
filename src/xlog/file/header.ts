import {DamagedLogError, UnknownFormatError} from '../errors.js'
import {Vclock} from '../vclock.js'

const KINDS = ['SNAP', 'XLOG', 'VYLOG', 'RUN', 'INDEX'] as const
const FORMATS = ['0.11', '0.12', '0.13'] as const
export type FileKind = (typeof KINDS)[number]
export type FormatVersion = (typeof FORMATS)[number]

/** The `Version:` line of the files that the bundled engine writes. */
export const ENGINE_SIGNATURE = '2.6.0-ctl-bundled'

export const MAX_FILE_HEADER_BYTES = 64 * 1024

/** The text at the start of a log file. */
export interface FileHeader {
  kind: FileKind
  format: FormatVersion
  /** The `Version:` line, which names the program that wrote the file. */
  version?: string | undefined
  instanceUuid?: string | undefined
  /** The position before the first row of a log, or at the checkpoint. Empty where the file states none. */
  vclock: Vclock
  /** The `vclock` of the log before this one. */
  prevVclock?: Vclock | undefined
  /** Whether the file holds chosen rows only, so that a jump in its LSNs is no loss. */
  isExcerpt?: boolean
  /** Whether the file only settles the transactions before it, until the server's own next rows replace it. */
  isProvisional?: boolean
}

export function encodeFileHeader(header: FileHeader): Buffer {
  const {kind, format, version, instanceUuid, vclock, prevVclock} = header
  const hasVclock = format !== '0.11' && kind !== 'RUN' && kind !== 'INDEX'
  const fields = {
    Version: version,
    [format === '0.12' ? 'Server' : 'Instance']: instanceUuid,
    VClock: hasVclock ? vclock.toString() : undefined,
    PrevVClock: prevVclock?.toString(),
    Excerpt: header.isExcerpt && format !== '0.11' ? 'true' : undefined,
    Provisional: header.isProvisional ? 'true' : undefined,
  }
  const lines = Object.entries(fields).flatMap(([key, value]) => (value === undefined ? [] : [`${key}: ${value}`]))
  return Buffer.from([kind, format, ...lines, '', ''].join('\n'))
}

/**
 * Reads the header from the first bytes of `file`, and gives its size.
 * Throws UnknownFormatError or DamagedLogError.
 */
export function decodeFileHeader(bytes: Buffer, file: string): {header: FileHeader; sizeBytes: number} {
  const damaged = (reason: string) => new DamagedLogError(reason, file, 0)
  if (bytes.length === 0) throw damaged('the file is empty')
  const start = bytes.toString('latin1', 0, 8)
  const kind = KINDS.find((name) => `${name}\n`.startsWith(start.slice(0, name.length + 1)))
  if (!kind) {
    if (/\.(xlog|snap|vylog|run|index)(\.gz)?$/.test(file)) throw damaged('it does not start as a log file does')
    throw new UnknownFormatError(`${file} is not a Tarantool log file`, [
      'name an .xlog, .snap, .vylog, .run or .index file, a folder of them, or a backup',
    ])
  }
  const end = bytes.subarray(0, MAX_FILE_HEADER_BYTES).indexOf('\n\n')
  if (end < 0) throw damaged('the file header has no end')

  const [, formatLine = '', ...lines] = bytes.toString('utf8', 0, end).split('\n')
  const header: FileHeader = {kind, format: knownFormat(formatLine, file), vclock: new Vclock()}
  for (const line of lines) {
    if (!applyLine(header, line)) throw damaged(`the header line ${JSON.stringify(line.slice(0, 80))} is not valid`)
  }
  return {header, sizeBytes: end + 2}
}

function knownFormat(line: string, file: string): FormatVersion {
  const format = FORMATS.find((known) => known === line)
  if (format) return format
  throw new UnknownFormatError(`${file} has format version ${JSON.stringify(line.slice(0, 20))}, which is not known`, [
    `ctl reads ${FORMATS.join(', ')}: use a newer ctl, or the Tarantool that wrote the file`,
  ])
}

function applyLine(header: FileHeader, line: string): boolean {
  const colon = line.indexOf(':')
  if (colon < 0) return false
  const [key, value] = [line.slice(0, colon), line.slice(colon + 1).trim()]
  if (key === 'Version') header.version = value
  else if (key === 'Instance' || key === 'Server') header.instanceUuid = value
  else if (key === 'Excerpt') header.isExcerpt = value === 'true'
  else if (key === 'Provisional') header.isProvisional = value === 'true'
  else if (key === 'VClock' || key === 'PrevVClock') {
    const vclock = Vclock.parse(value)
    if (!vclock) return false
    header[key === 'VClock' ? 'vclock' : 'prevVclock'] = vclock
  }
  return true
}

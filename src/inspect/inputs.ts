import {readdirSync, statSync} from 'node:fs'
import {join, relative} from 'node:path'
import {isatty} from 'node:tty'
import {CtlError, UsageError} from '../errors/ctl-error.js'
import {explainSystemError} from '../errors/system-error.js'
import {fileSource, stdinSource} from '../xlog/byte-source.js'
import {asLogFile, listLogFiles, type LogFile} from '../xlog/directory.js'
import {filesBeside} from '../xlog/schema-loader.js'

/** What one path of the command line stands for; with `recursive`, one for each folder. */
export interface Input {
  /** A `stream` is standard input or a pipe, which can be read only once. */
  kind: 'file' | 'stream' | 'folder' | 'backup'
  path: string
  /** Oldest first. */
  files: LogFile[]
  /** The files that may tell what came before and after these. */
  neighbours(): LogFile[]
}

const STDIN_PATH = '-'

export function nextLogAfter(file: LogFile, input: Input): LogFile | undefined {
  return input.neighbours().find(({extension, signature}) => extension === 'xlog' && signature > file.signature)
}

/** A file with another name counts as a log until its header says otherwise. */
export function singleFile(path: string, open = () => fileSource(path)): LogFile {
  return asLogFile(path, open) ?? {path, extension: 'xlog', signature: NaN, open}
}

function subfolders(path: string): string[] {
  const entries = readdirSync(path, {withFileTypes: true}).filter((entry) => entry.isDirectory())
  return entries.map((entry) => entry.name).sort()
}

const isNumeral = (name: string) => /^\d+$/.test(name)

/** The files of a data folder, with vinyl's from `SPACE/INDEX/`. */
function dataFiles(path: string): LogFile[] {
  const numbered = (parent: string) =>
    subfolders(parent)
      .filter(isNumeral)
      .map((name) => join(parent, name))
  const vinyl = numbered(path).flatMap(numbered).flatMap(listLogFiles).filter(isVinylData)
  return [...listLogFiles(path), ...vinyl]
}

const isVinylData = (file: LogFile) => file.extension === 'run' || file.extension === 'index'

function folderInputs(path: string, recursive: boolean): Input[] {
  const files = dataFiles(path)
  const own: Input[] = files.length === 0 ? [] : [{kind: 'folder', path, files, neighbours: () => files}]
  const below = recursive ? subfolders(path).flatMap((name) => folderInputs(join(path, name), true)) : []
  const taken = new Set(files.map((file) => file.path))
  return [...own, ...below.filter((input) => !input.files.every((file) => taken.has(file.path)))]
}

/** The files stay in a temporary folder until the process ends. */
async function backupInput(path: string): Promise<Input | undefined> {
  const {isBackupArchive, unpackBackup} = await import('../backup/archive-reader.js')
  if (!isBackupArchive(path)) return undefined
  const backup = await unpackBackup(path)
  process.once('exit', () => backup.dispose())
  const files = dataFiles(backup.dataDir).map((file) => ({
    ...file,
    path: `${path}:${relative(backup.dataDir, file.path)}`,
  }))
  return {kind: 'backup', path, files, neighbours: () => files}
}

async function resolveInput(path: string, recursive: boolean): Promise<Input[]> {
  if (path === STDIN_PATH) {
    if (isatty(0)) throw new UsageError('standard input is a terminal', ['pipe a log file in, or name one'])
    return [{kind: 'stream', path, files: [singleFile('standard input', stdinSource)], neighbours: () => []}]
  }
  const stats = statSync(path)
  if (stats.isDirectory()) {
    const inputs = folderInputs(path, recursive)
    if (inputs.length > 0) return inputs
    const inner = recursive ? undefined : subfolders(path)[0]
    const example = inner === undefined ? '' : `, which may be inside this one, such as ${join(path, inner)}`
    throw new CtlError(`there are no log files in ${path}`, [
      `name the folder that holds an instance's .snap and .xlog files${example}`,
    ])
  }
  const files = [singleFile(path)]
  if (!stats.isFile()) return [{kind: 'stream', path, files, neighbours: () => []}]
  const backup = asLogFile(path) ? undefined : await backupInput(path)
  return [backup ?? {kind: 'file', path, files, neighbours: () => filesBeside(path)}]
}

/** Finds the files behind every path before any is read, so that a mistyped path fails first. */
export async function resolveInputs(paths: readonly string[], {recursive = false} = {}): Promise<Input[]> {
  if (paths.filter((path) => path === STDIN_PATH).length > 1) {
    throw new UsageError('standard input can be read only once', ['give - once'])
  }
  const inputs: Input[] = []
  for (const path of paths) {
    try {
      inputs.push(...(await resolveInput(path, recursive)))
    } catch (error) {
      throw explainSystemError(error, `read ${(error as NodeJS.ErrnoException).path ?? path}`) ?? error
    }
  }
  return inputs
}

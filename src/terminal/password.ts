import {readFileSync} from 'node:fs'
import {createInterface} from 'node:readline'
import {UsageError} from '../errors/ctl-error.js'
import {attempting} from '../errors/system-error.js'
import {formatUri, type Uri} from '../iproto/uri.js'
import {decodeSavedText} from '../system/saved-text.js'

const TRIAL_TIMEOUT_MS = 1000

export interface PasswordOptions {
  username?: string | undefined
  password?: string | undefined
  'password-file'?: string | undefined
}

function readPasswordFile(path: string): string {
  const what = `the password file ${path}`
  const bytes = attempting(`read ${what}`, () => readFileSync(path))
  return decodeSavedText(bytes, what)
    .toString()
    .split(/[\r\n]/, 1)[0]!
}

/** A user may have the empty password. If the server refuses that, the cause is `lack`, and not a wrong password. */
async function withoutPassword(uri: Uri, lack: string, advice: string): Promise<Uri> {
  // Loaded only here, as `status` has this flag and seldom needs a client.
  const [{Client}, {ConnectionError, dial}] = await Promise.all([
    import('../iproto/client.js'),
    import('../iproto/dial.js'),
  ])
  // The command itself reports a server that cannot be reached, or that has no users.
  const dialled = await dial(uri.address, TRIAL_TIMEOUT_MS).catch(() => undefined)
  if (dialled?.greeting.protocol !== 'binary') {
    dialled?.socket.destroy()
    return uri
  }
  try {
    const client = await Client.over(dialled, uri, TRIAL_TIMEOUT_MS)
    client.close()
  } catch (error) {
    if (!(error instanceof ConnectionError)) {
      throw new UsageError(`cannot sign in to ${formatUri(uri)}: ${lack}`, [advice])
    }
  }
  return uri
}

function promptForPassword(uri: Uri): Promise<string> {
  // With no output stream, readline edits the line and echoes nothing.
  const reader = createInterface({input: process.stdin, terminal: true})
  process.stderr.write(`Password for ${formatUri(uri)}: `)
  return new Promise<string>((resolve, reject) => {
    reader.once('line', resolve)
    reader.once('close', () => reject(new UsageError('no password was given', ['type it, or set CTL_PASSWORD'])))
  }).finally(() => {
    reader.close()
    process.stderr.write('\n')
  })
}

/** Fills in the password of a URI that names a user and has none: from the file, CTL_PASSWORD or the terminal. */
export async function withPassword(given: Uri, options: PasswordOptions): Promise<Uri> {
  const {username = given.user, 'password-file': file} = options
  if (given.user !== undefined && given.user !== username) {
    throw new UsageError(`--username ${username!} and ${formatUri(given)} name different users`, ['name the user once'])
  }
  const uri = {...given, user: username, password: options.password ?? given.password}
  if (uri.user === undefined && (file ?? options.password) !== undefined) {
    throw new UsageError(`${file === undefined ? '--password' : '--password-file'} needs a user to sign in as`, [
      `write the address as USER@${formatUri(uri)}`,
    ])
  }
  if (uri.user === undefined || uri.password !== undefined) return uri
  if (file !== undefined) {
    const password = readPasswordFile(file)
    if (password !== '') return {...uri, password}
    const lack = `the password file ${file} is empty, or starts with an empty line`
    return withoutPassword(uri, lack, 'put the password on its first line')
  }
  if (uri.user === 'guest') return uri
  const password = process.env.CTL_PASSWORD ?? (process.stdin.isTTY ? await promptForPassword(uri) : undefined)
  if (password) return {...uri, password}
  const lack = `no password was given${process.env.CTL_PASSWORD === '' ? ', as CTL_PASSWORD is empty' : ''}`
  return withoutPassword(uri, lack, 'pass --password-file FILE, or set CTL_PASSWORD')
}

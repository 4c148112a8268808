import {readFileSync} from 'node:fs'
import {createInterface} from 'node:readline'
import {Flags} from '@oclif/core'
import {UsageError} from '../errors/ctl-error.js'
import {explainSystemError} from '../errors/system-error.js'
import {formatUri, type Uri} from '../iproto/uri.js'

export const passwordFlags = {
  'password-file': Flags.string({
    description: "file whose first line is the password of the URI's user; without it, CTL_PASSWORD or a prompt",
    helpValue: 'FILE',
  }),
}

export interface PasswordOptions {
  'password-file'?: string | undefined
}

function readPasswordFile(path: string): string {
  try {
    return /^\uFEFF?([^\r\n]*)/.exec(readFileSync(path, 'utf8'))?.[1] ?? ''
  } catch (error) {
    throw explainSystemError(error, `read the password file ${path}`) ?? error
  }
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
export async function withPassword(uri: Uri, {'password-file': file}: PasswordOptions): Promise<Uri> {
  if (uri.user === undefined && file !== undefined) {
    throw new UsageError('--password-file needs a user to sign in as', [`write the address as USER@${formatUri(uri)}`])
  }
  if (uri.user === undefined || uri.password !== undefined) return uri
  if (file !== undefined) return {...uri, password: readPasswordFile(file)}
  if (uri.user === 'guest') return uri
  const password = process.env.CTL_PASSWORD ?? (process.stdin.isTTY ? await promptForPassword(uri) : undefined)
  return {...uri, password}
}

import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  fstatSync,
  ftruncateSync,
  lstatSync,
  openSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import {basename, dirname, join} from 'node:path'
import {readClusterForPaths} from '../config/tt/member.js'
import {CtlError} from '../errors/ctl-error.js'
import {attempting} from '../errors/system-error.js'
import {publish} from '../system/durable-file.js'
import {tryLock} from '../system/flock.js'
import {decodeSavedText} from '../system/saved-text.js'
import {editYaml, type Edit} from '../yaml/edit.js'
import {readYamlTree} from '../yaml/file.js'
import {childrenOf, itemsOf, nodeAt, type Node} from '../yaml/node.js'
import {waitFor} from './plan.js'

const RIVAL_TIMEOUT_MS = 10_000

export type {Edit}

/** `text` in the encoding of `saved`, with its byte-order mark if it has one. */
function encodeLike(saved: Buffer, text: string): Buffer {
  const start = saved.toString('hex', 0, 3)
  const marked = /^(fffe|feff|efbbbf)/.test(start) ? `\ufeff${text}` : text
  if (/^(fffe|..00)/.test(start)) return Buffer.from(marked, 'utf16le')
  return /^(feff|00)/.test(start) ? Buffer.from(marked, 'utf16le').swap16() : Buffer.from(marked)
}

function edited(path: string, edits: Edit[]): Buffer | undefined {
  const saved = readFileSync(path)
  const before = decodeSavedText(saved, path).toString()
  const after = edits.reduce((text, edit) => editYaml(text, edit, path), before)
  return after === before ? undefined : encodeLike(saved, after)
}

/** The draft is also the lock, as the operations of several replica sets may edit one file. */
async function claimDraft(draft: string): Promise<number> {
  let fd = -1
  const attempt = () => {
    fd = openSync(draft, constants.O_WRONLY | constants.O_CREAT | constants.O_NOFOLLOW, 0o600)
    if (tryLock(fd) && fstatSync(fd).ino === lstatSync(draft, {throwIfNoEntry: false})?.ino) return undefined
    closeSync(fd)
    return new CtlError(`another ctl is still writing ${draft}`, ['wait until it has ended, then run this again'])
  }
  const context = {signal: new AbortController().signal, timeoutMs: RIVAL_TIMEOUT_MS}
  await waitFor(() => Promise.resolve(attempting(`write ${draft}`, attempt)), context)
  return fd
}

async function rewrite(path: string, edits: Edit[]): Promise<void> {
  const draft = join(dirname(path), `.${basename(path)}.new`)
  const fd = await claimDraft(draft)
  try {
    attempting(`write ${path}`, () => {
      const bytes = edited(path, edits)
      if (!bytes) return rmSync(draft)
      const {mode, uid, gid} = statSync(path)
      ftruncateSync(fd)
      writeFileSync(fd, bytes)
      fchownSync(fd, process.geteuid?.() === 0 ? uid : -1, gid)
      fchmodSync(fd, mode)
      publish(draft, path)
    })
  } finally {
    closeSync(fd)
  }
}

/** The edit for the file, and the conditional section, that decides the value or else holds the nearest map around it. */
function locate(path: string, merged: Node<object>, {keys, value}: Edit): [file: string, Edit] {
  const depth = keys.findLastIndex((_, at) => nodeAt(merged, ...keys.slice(0, at + 1))) + 1
  const place = nodeAt(merged, ...keys.slice(0, depth))!.place as Partial<Node['place']>
  const file = place.path ?? path
  const section = itemsOf(childrenOf(readYamlTree(file, 'tarantool').root).get('conditional')).findIndex(
    (each) => nodeAt(each, ...keys.slice(0, depth))?.place.line === place.line,
  )
  return [realpathSync(file), {keys: section < 0 ? keys : ['conditional', String(section), ...keys], value}]
}

/**
 * Checks that a cluster config, or a file that it includes, can take the edits, and gives the function that makes them.
 * That keeps comments, layout, encoding, owner and mode, and each file appears whole and durably.
 */
export function prepareEdit(path: string, edits: Edit[]): () => Promise<void> {
  const {tree} = readClusterForPaths(path)
  const byFile = new Map<string, Edit[]>()
  for (const [file, edit] of edits.map((each) => locate(path, tree, each))) {
    byFile.set(file, [...(byFile.get(file) ?? []), edit])
  }
  return prepareFiles(byFile)
}

/** As `prepareEdit`, for a YAML file that is no cluster config. */
export function preparePlainEdit(path: string, edits: Edit[]): () => Promise<void> {
  return prepareFiles(new Map([[realpathSync(path), edits]]))
}

function prepareFiles(byFile: Map<string, Edit[]>): () => Promise<void> {
  for (const [file, own] of byFile) {
    if (!edited(file, own)) continue
    attempting(`write ${file}`, () => [file, dirname(file)].forEach((each) => accessSync(each, constants.W_OK)))
  }
  return async () => {
    for (const [file, own] of byFile) await rewrite(file, own)
  }
}

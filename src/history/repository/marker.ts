import {existsSync, readdirSync} from 'node:fs'
import {join, resolve} from 'node:path'
import {unlessUnreadable} from '../../xlog/errors.js'

/** The object that makes a folder a repository, and states its format. */
export const MARKER = 'ctl-repository.json'

export const isS3 = (text: string) => text.startsWith('s3://')

/** The ways to read a path as REPO, REPO/INSTANCE or REPO/INSTANCE/CHAIN. */
export function readingsOf(text: string): {root: string; inner: string[]}[] {
  const parts = text.replace(/(?<=[^/])\/+$/, '').split('/')
  const leastParts = isS3(text) ? 3 : 0
  return [0, 1, 2]
    .map((depth) => parts.length - depth)
    .filter((count) => count >= leastParts && parts.slice(count).every((part) => !/^\.{0,2}$/.test(part)))
    .map((count) => ({root: count === 0 ? '.' : parts.slice(0, count).join('/') || '/', inner: parts.slice(count)}))
}

/** Whether a SOURCE argument leads into a repository. It asks no server. */
export function isInRepository(text: string): boolean {
  if (isS3(text)) return true
  const isMarked = (root: string) => existsSync(join(root, MARKER))
  // Another file or folder that is kept there is itself.
  return readingsOf(text).some(({root, inner}) => isMarked(root) && (inner.length === 0 || hasChains(root, inner)))
}

/** A chain's folder is named NUMBER-LINEAGE-UUID-RANDOM, with the first digits of the instance's UUID. */
export const CHAIN_NAME = /^(\d{6,})-(\d+)-([\da-f]{8})-[\da-f]{8}$/

function hasChains(root: string, [instance, chain]: string[]): boolean {
  if (chain !== undefined) return CHAIN_NAME.test(chain)
  const path = resolve(root, instance!)
  if (!existsSync(path)) return root !== '.' || /@\d+$/.test(path)
  return unlessUnreadable(() => readdirSync(path).some((name) => CHAIN_NAME.test(name))) ?? false
}

import {createHash} from 'node:crypto'
import {existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync} from 'node:fs'
import {dirname, join} from 'node:path'
import {fileURLToPath} from 'node:url'

export const root = fileURLToPath(new URL('../..', import.meta.url))

export const readAll = (directory: string) =>
  readdirSync(directory)
    .sort()
    .map((file) => readFileSync(join(directory, file), 'utf8'))

/**
 * The path of what `build` makes from these inputs, which runs only if that is not there yet. It is kept within the
 * folder of the package that made it, so that a new version builds anew, and the licences credit the package.
 */
export async function cachedBuild(maker: string, inputs: string[], build: () => Promise<Uint8Array>): Promise<string> {
  const digest = createHash('sha256').update(inputs.join()).digest('hex')
  const path = join(root, 'node_modules', maker, '.cache', `${digest.slice(0, 16)}.wasm`)
  if (existsSync(path)) return path
  const binary = await build()
  mkdirSync(dirname(path), {recursive: true})
  writeFileSync(`${path}.${process.pid}`, binary)
  renameSync(`${path}.${process.pid}`, path)
  return path
}

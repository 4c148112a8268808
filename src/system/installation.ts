import {dirname, join} from 'node:path'
import {fileURLToPath} from 'node:url'

/** In a bundle, this is already a path. */
const here = import.meta.url.startsWith('file:') ? fileURLToPath(import.meta.url) : import.meta.url

/** The package's folder, whether this runs from a bundle in dist/ or, under test, from source. */
export const installRoot = join(dirname(here), here.endsWith('.ts') ? '../..' : '..')

/** A file that the build made, such as `engine.cjs` or `launcher.lua`. */
export function builtFile(name: string): string {
  return join(installRoot, 'dist', name)
}

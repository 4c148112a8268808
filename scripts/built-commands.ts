import {createRequire} from 'node:module'
import type {Definition} from '../src/cli/definitions.js'

/** The commands' definitions, from the build: only it can load their embedded files. */
export function builtDefinitions(): Definition[] {
  const cli = createRequire(import.meta.url)('../dist/cli.cjs') as {definitions(): Definition[]}
  return cli.definitions()
}

import {mkdtempSync, readFileSync, rmSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import type {Plugin} from 'esbuild'
import {execaNode} from 'execa'
import {cachedBuild, readAll, root} from './cache.js'

export const KERNEL_PREFIX = 'ctl-kernel:'

const COMPILER = join(root, 'node_modules/assemblyscript/bin/asc.js')
const OPTIONS = '-O3 --noAssert --runtime stub --enable simd --zeroFilledMemory --use abort='.split(' ')

/** Compiles the AssemblyScript in a folder of src/ to WebAssembly, and returns the path of the cached result. */
export function buildKernel(specifier: string): Promise<string> {
  const folder = join('src', specifier.slice(KERNEL_PREFIX.length))
  return cachedBuild('assemblyscript', [...OPTIONS, ...readAll(join(root, folder))], async () => {
    const outDir = mkdtempSync(join(tmpdir(), 'ctl-kernel-'))
    try {
      // As a process, since its types would change those of the whole project. It reads the folder's asconfig.json.
      const outFile = join(outDir, 'kernel.wasm')
      await execaNode(COMPILER, ['index.ts', '--outFile', outFile, ...OPTIONS], {
        cwd: join(root, folder),
        nodeOptions: [],
      })
      return readFileSync(outFile)
    } finally {
      rmSync(outDir, {recursive: true})
    }
  })
}

/** Embeds the bytes of each `ctl-kernel:FOLDER` that is imported. */
export const kernels: Plugin = {
  name: 'kernels',
  setup(build) {
    build.onResolve({filter: new RegExp(`^${KERNEL_PREFIX}`)}, async ({path}) => ({path: await buildKernel(path)}))
  },
}

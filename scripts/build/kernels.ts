import {join} from 'node:path'
import type {Plugin} from 'esbuild'
import {cachedBuild, readAll, root} from './cache.js'

export const KERNEL_PREFIX = 'ctl-kernel:'

const OPTIONS = '-O3 --noAssert --runtime stub --enable simd --zeroFilledMemory --use abort='.split(' ')

/** Compiles the AssemblyScript in a folder of src/ to WebAssembly, and returns the path of the cached result. */
export function buildKernel(specifier: string): Promise<string> {
  const folder = join('src', specifier.slice(KERNEL_PREFIX.length))
  return cachedBuild('assemblyscript', [...OPTIONS, ...readAll(join(root, folder))], async () => {
    const {main} = await import('assemblyscript/asc')
    let binary: Uint8Array | undefined
    let messages = ''
    // There it finds the folder's own asconfig.json, if any.
    await main(['index.ts', '--baseDir', join(root, folder), '--outFile', 'out.wasm', ...OPTIONS], {
      stderr: {write: (chunk) => (messages += Buffer.from(chunk).toString())},
      writeFile(_name, contents) {
        if (typeof contents !== 'string') binary = contents
      },
    })
    if (!binary) throw new Error(`${folder} does not compile:\n${messages}`)
    return binary
  })
}

/** Embeds the bytes of each `ctl-kernel:FOLDER` that is imported. */
export const kernels: Plugin = {
  name: 'kernels',
  setup(build) {
    build.onResolve({filter: new RegExp(`^${KERNEL_PREFIX}`)}, async ({path}) => ({path: await buildKernel(path)}))
  },
}

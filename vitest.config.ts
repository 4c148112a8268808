import {existsSync, readFileSync} from 'node:fs'
import {delimiter, join, resolve} from 'node:path'
import {defineConfig} from 'vitest/config'
import {buildKernel, KERNEL_PREFIX} from './scripts/build/kernels.js'
import {buildLuaVm} from './scripts/build/lua-vm/assemble.js'

/** Gives tests that import source the same embedded files as the build does. */
const embeddedAssets = {
  name: 'embedded-assets',
  enforce: 'pre' as const,
  resolveId: (specifier: string) => {
    if (specifier.startsWith(KERNEL_PREFIX)) return buildKernel(specifier)
    return specifier === 'ctl-lua-vm' ? buildLuaVm() : undefined
  },
  load(path: string) {
    if (/\.(lua|sh|bash|zsh|yaml)$/.test(path)) return `export default ${JSON.stringify(readFileSync(path, 'utf8'))}`
    if (path.endsWith('.wasm')) return `export default Buffer.from('${readFileSync(path, 'base64')}', 'base64')`
    return undefined
  },
}

// The tests and ctl both find the real server on PATH.
const serverFolder = process.env.CTL_TEST_TARANTOOL
if (serverFolder) {
  if (!existsSync(join(serverFolder, 'tarantool')))
    throw new Error(`CTL_TEST_TARANTOOL: no tarantool in ${serverFolder}`)
  process.env.PATH = resolve(serverFolder) + delimiter + process.env.PATH
}

export default defineConfig({
  plugins: [embeddedAssets],
  test: {
    include: ['test/**/*.test.ts'],
    // Tests mostly wait for processes, so more workers than cores pay off.
    maxWorkers: 3,
    isolate: false,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    server: {deps: {inline: [/\.wasm$/]}},
  },
})

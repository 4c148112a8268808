import {readFileSync} from 'node:fs'
import {defineConfig} from 'vitest/config'
import {buildLuaVm} from './scripts/build/lua-vm/assemble.js'

/** Gives tests that import source the same embedded files as the build does. */
const embeddedAssets = {
  name: 'embedded-assets',
  enforce: 'pre' as const,
  resolveId: (specifier: string) => (specifier === 'ctl-lua-vm' ? buildLuaVm() : undefined),
  load(path: string) {
    if (/\.(lua|sh|bash|zsh)$/.test(path)) return `export default ${JSON.stringify(readFileSync(path, 'utf8'))}`
    if (path.endsWith('.wasm')) return `export default Buffer.from('${readFileSync(path, 'base64')}', 'base64')`
    return undefined
  },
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

import {createHash} from 'node:crypto'
import {readFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {projectRoot} from '../../support/process.js'

test('zstd is the very build whose insides zstd-wasm.ts relies on', () => {
  const wasm = readFileSync(join(projectRoot, 'node_modules/@bokuweb/zstd-wasm/dist/common/zstd.wasm'))
  expect(
    createHash('sha256').update(wasm).digest('hex'),
    "check the import and export names against the package's zstd.js, and MEMORY_SECTION; then change this sum",
  ).toBe('80260eee5795ee8072bb5821e203730c74dca3909938f5ac1128da67f96223df')
})

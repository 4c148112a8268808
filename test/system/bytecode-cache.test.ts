import {copyFileSync, cpSync, mkdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {projectRoot, run} from '../support/process.js'
import {tempDir} from '../support/temp.js'

/** A copy of the built CLI. `saves` runs it, and tells whether it set the cache aside and saved its own. */
function installation() {
  const dir = tempDir()
  for (const part of ['bin', 'dist', 'package.json']) {
    cpSync(join(projectRoot, part), join(dir, part), {recursive: true})
  }
  const cache = join(dir, 'dist/cli.cache')
  const works = async (node = process.execPath) => {
    const result = await run(node, [join(dir, 'bin/run.js'), 'cat', '--help'])
    expect(result).toMatchObject({exitCode: 0, stdout: expect.stringContaining('--from'), stderr: ''})
  }
  const saves = async (node?) => {
    const before = readFileSync(cache)
    await works(node)
    return !readFileSync(cache).equals(before)
  }
  return {dir, cache, works, saves}
}

test('bytecode serves only the binary and the bundle that it was made for', async () => {
  const {dir, saves} = installation()
  expect(await saves()).toBe(false)
  copyFileSync(process.execPath, join(dir, 'node'))
  expect(await saves(join(dir, 'node'))).toBe(true)
  expect(await saves(join(dir, 'node'))).toBe(false)

  const bundle = join(dir, 'dist/cli.bundle')
  writeFileSync(bundle, readFileSync(bundle).fill('z', 2, 3))
  expect(await saves(join(dir, 'node'))).toBe(true)
})

test('a damaged or unreadable cache costs only time', async () => {
  const {cache, works, saves} = installation()
  const harms = [(bytes) => bytes.fill(0xff, 5000, 90_000), (bytes) => bytes.subarray(0, 70_000), () => '']
  for (const harm of harms) {
    writeFileSync(cache, harm(readFileSync(cache)))
    expect(await saves()).toBe(true)
  }
  rmSync(cache)
  mkdirSync(cache)
  await works()
})

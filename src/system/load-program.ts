import {readFileSync} from 'node:fs'
import {dirname} from 'node:path'
import {Script} from 'node:vm'
import {fitAddressSpace} from './address-space.js'
import {BytecodeCache} from './bytecode-cache.js'
import {holdParts, type Require} from './held-parts.js'
import {builtFile} from './installation.js'
import {programFor} from './programs.js'

type ModuleBody = (module: object, require: Require, filename: string, dirname: string, embedded: Buffer) => void

/** A bundle is a comment with its digest, the code, a zero byte, and the binary files that the code embeds. */
const DIGEST_LINE_LENGTH = 66

/**
 * Evaluates a bundle and returns its exports. Saved bytecode takes a third off a short command. Where there is none
 * for this binary, the process saves its own as it exits; `alwaysSave` adds to what there is.
 */
export function loadProgram(name: string, alwaysSave = false): unknown {
  fitAddressSpace()
  const filename = builtFile(`${name}.bundle`)
  const bundle = readFileSync(filename)
  const source = bundle.toString('latin1', 0, bundle.indexOf(0))
  const cache = new BytecodeCache(builtFile(`${name}.cache`), `${source.slice(0, DIGEST_LINE_LENGTH)} ${source.length}`)
  const cachedData = cache.read()
  const script = new Script(source, {filename, cachedData})
  if (!cachedData || alwaysSave) process.on('exit', () => cache.write(() => script.createCachedData()))
  const module = {exports: {}}
  // This file is built as CommonJS, into the folder of the bundles.
  const requirePart = name === 'engine' ? holdParts('engine-parts', require) : require
  ;(script.runInThisContext() as ModuleBody)(
    module,
    requirePart,
    filename,
    dirname(filename),
    bundle.subarray(source.length + 1),
  )
  return module.exports
}

/** `argv` begins with the path by which ctl was called. */
export function runCli(argv: string[], alwaysSave = false): void {
  ;(loadProgram(programFor(argv), alwaysSave) as {main(argv: string[]): unknown}).main(argv)
}

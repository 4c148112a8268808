import {spawnSync} from 'node:child_process'
import {createHash} from 'node:crypto'
import {mkdtempSync, readFileSync, rmSync, writeFileSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'

/** Short runs, each of which adds the functions that it calls to its program's bytecode. */
const rehearsals = (here: string): [program: string, ...args: string[]][] => [
  ['cli', 'init'],
  // This engine finds no bytecode, so it saves its own when it is stopped.
  ['cli', 'start', 'my_app', '--engine=bundled'],
  ['cli', 'status', 'my_app'],
  ['cli', 'status'],
  ['cli', 'stop', 'my_app'],
  ['cli', 'stop', '--help'],
  ['cli', 'verify', 'data/my_app'],
  ['cli', 'cat', 'data/my_app', '--format=json'],
  ['engine', join(here, 'rehearsal.lua')],
]

/** How esbuild embeds a binary file. */
const BASE64_FILE = /__toBinaryNode\(\s*"([^"]*)"\)/g

/**
 * Puts a built program behind src/system/load-program.ts. Its bundle becomes one function expression in pure ASCII,
 * which V8 takes without decoding it. The embedded binary files follow that as they are, out of V8's sight.
 */
export function wrapProgram(dist: string, name: string): void {
  const escape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`
  const files: Buffer[] = []
  let offset = 0
  const code = readFileSync(join(dist, `${name}.cjs`), 'utf8')
    .replace(/[\x80-\uffff]/g, escape)
    .replace(BASE64_FILE, (_, base64: string) => {
      const file = Buffer.from(base64.replaceAll('\\\n', ''), 'base64')
      files.push(file)
      return `__embedded.subarray(${offset},${(offset += file.length)})`
    })
  if (code.includes('\0')) throw new Error(`the code of ${name} has a zero byte, which would end it`)
  const digest = createHash('sha256').update(code).digest('hex')
  const wrapped = `//${digest}\n(function (module, require, __filename, __dirname, __embedded) {${code}\n})\0`
  writeFileSync(join(dist, `${name}.bundle`), Buffer.concat([Buffer.from(wrapped), ...files]))
  writeFileSync(join(dist, `${name}.cjs`), `module.exports = require('./load-program.cjs').loadProgram('${name}')\n`)
}

/** Writes dist/NAME.cache for both programs. Without one a program only starts more slowly, so failure is a warning. */
export function writeCodeCaches(root: string): void {
  const here = join(root, 'scripts/build')
  const cwd = mkdtempSync(join(tmpdir(), 'ctl-build-'))
  try {
    for (const rehearsal of rehearsals(here)) {
      const {stderr} = spawnSync(process.execPath, [join(here, 'rehearse.js'), ...rehearsal], {
        cwd,
        env: {},
        timeout: 60_000,
      })
      if (/error/i.test(stderr.toString())) {
        console.warn(`warning: while rehearsing ${rehearsal.join(' ')}:\n${stderr.toString()}`)
      }
    }
  } finally {
    rmSync(cwd, {recursive: true, force: true})
  }
}

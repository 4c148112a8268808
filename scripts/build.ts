import {existsSync, mkdirSync, readdirSync, rmSync, writeFileSync} from 'node:fs'
import {basename, join} from 'node:path'
import {fileURLToPath} from 'node:url'
import {build} from 'esbuild'
import {joinLauncher} from './build/launcher.js'
import {lazyModules} from './build/lazy-modules.js'
import {collectLicences} from './build/licences.js'
import {buildLuaVm} from './build/lua-vm/assemble.js'

const root = fileURLToPath(new URL('..', import.meta.url))
const dist = join(root, 'dist')
const engineModules = join(root, 'src/engine/modules')

const workers = readdirSync(join(root, 'src'), {recursive: true, encoding: 'utf8'})
  .filter((file) => file.endsWith('.worker.ts'))
  .map((file) => ({in: join('src', file), out: basename(file, '.ts')}))

// Each program is one CommonJS file: Node loads that fastest, and a running server needs nothing more from the
// installation, so it survives an upgrade or the loss of its right to read there.
const programs = [{in: 'bin/main.ts', out: 'cli'}, {in: 'src/engine/main.ts', out: 'engine'}, ...workers]

rmSync(dist, {recursive: true, force: true})
mkdirSync(dist)
const {metafile} = await build({
  metafile: true,
  absWorkingDir: root,
  entryPoints: programs.filter((program) => existsSync(join(root, program.in))),
  outdir: dist,
  outExtension: {'.js': '.cjs'},
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  external: ['koffi', 'typescript', 'ts-node', 'tsx', 'msgpackr-extract'],
  alias: {'ctl-lua-vm': await buildLuaVm()},
  loader: {'.lua': 'text', '.bash': 'text', '.zsh': 'text', '.wasm': 'binary'},
  define: {'import.meta.url': 'bundleUrl'},
  banner: {js: `'use strict';const bundleUrl = require('node:url').pathToFileURL(__filename).href;`},
  plugins: [
    lazyModules({specifier: 'ctl:commands', directory: join(root, 'commands'), pattern: /^([\w-]+)\.ts$/}),
    lazyModules({specifier: 'ctl:lua-files', directory: engineModules, pattern: /^(.+)\.lua$/}),
    lazyModules({specifier: 'ctl:host-files', directory: engineModules, pattern: /^(.+\.host)\.ts$/}),
  ],
  logLevel: 'warning',
})

writeFileSync(join(dist, 'launcher.lua'), joinLauncher(join(root, 'src/instance/launcher')))
writeFileSync(join(dist, 'THIRD-PARTY-LICENSES.txt'), collectLicences(root, metafile))

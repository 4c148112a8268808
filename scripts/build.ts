import {mkdirSync, readdirSync, rmSync, writeFileSync} from 'node:fs'
import {basename, join} from 'node:path'
import {fileURLToPath} from 'node:url'
import {build} from 'esbuild'
import {wrapProgram, writeCodeCaches} from './build/code-cache.js'
import {joinLauncher} from './build/launcher.js'
import {lazyModules} from './build/lazy-modules.js'
import {lazyPackages} from './build/lazy-packages.js'
import {collectLicences} from './build/licences.js'
import {luaBytecode} from './build/lua-bytecode.js'
import {buildLuaVm} from './build/lua-vm/assemble.js'

const root = fileURLToPath(new URL('..', import.meta.url))
const dist = join(root, 'dist')
const engineModules = join(root, 'src/engine/modules')

const workers = readdirSync(join(root, 'src'), {recursive: true, encoding: 'utf8'})
  .filter((file) => file.endsWith('.worker.ts'))
  .map((file) => ({in: join('src', file), out: basename(file, '.ts')}))

// Each program is one CommonJS file: Node loads that fastest, and a running server needs nothing more from the
// installation, so it survives an upgrade or the loss of its right to read there.
const programs = {cli: 'bin/main.ts', engine: 'src/engine/main.ts'}

// What oclif needs only for help, plugins and spinners.
const OCLIF_EXTRAS =
  'clean-stack cli-spinners ejs lilconfig minimatch node:child_process node:perf_hooks node:readline string-width tinyglobby widest-line wrap-ansi'

const luaVm = await buildLuaVm()

rmSync(dist, {recursive: true, force: true})
mkdirSync(dist)
const {metafile} = await build({
  metafile: true,
  absWorkingDir: root,
  entryPoints: [
    ...Object.entries(programs).map(([name, path]) => ({in: path, out: name})),
    {in: 'src/system/load-program.ts', out: 'load-program'},
    ...workers,
  ],
  outdir: dist,
  outExtension: {'.js': '.cjs'},
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  supported: {'dynamic-import': false},
  external: ['koffi', 'typescript', 'ts-node', 'tsx', 'msgpackr-extract'],
  alias: {'ctl-lua-vm': luaVm},
  loader: {'.lua': 'text', '.bash': 'text', '.zsh': 'text', '.wasm': 'binary'},
  // msgpackr would otherwise look for a native addon, which takes longer than it could save.
  define: {'import.meta.url': 'bundleUrl', 'process.env.MSGPACKR_NATIVE_ACCELERATION_DISABLED': '"true"'},
  banner: {js: `'use strict';const bundleUrl = require('node:url').pathToFileURL(__filename).href;`},
  plugins: [
    await luaBytecode(root, luaVm),
    lazyPackages(/@oclif\/core\/lib/, OCLIF_EXTRAS.split(' ')),
    lazyModules({specifier: 'ctl:commands', directory: join(root, 'commands'), pattern: /^([\w-]+)\.ts$/}),
    lazyModules({specifier: 'ctl:lua-files', directory: engineModules, pattern: /^(.+)\.lua$/}),
    lazyModules({specifier: 'ctl:host-files', directory: engineModules, pattern: /^(.+\.host)\.ts$/}),
  ],
  logLevel: 'warning',
})

writeFileSync(join(dist, 'launcher.lua'), joinLauncher(join(root, 'src/instance/launcher')))
writeFileSync(join(dist, 'THIRD-PARTY-LICENSES.txt'), collectLicences(root, metafile))
for (const name of Object.keys(programs)) wrapProgram(dist, name)
writeCodeCaches(root)

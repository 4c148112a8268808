import {mkdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {build, type Plugin} from 'esbuild'
import {root} from './build/cache.js'
import {wrapProgram, writeCodeCaches} from './build/code-cache.js'
import {kernels} from './build/kernels.js'
import {joinLauncher} from './build/launcher.js'
import {lazyModules} from './build/lazy-modules.js'
import {lazyPackages} from './build/lazy-packages.js'
import {collectLicences} from './build/licences.js'
import {luaBytecode} from './build/lua-bytecode.js'
import {buildLuaVm} from './build/lua-vm/assemble.js'
import {splitPackages, splitWasm} from './build/split-packages.js'

const dist = join(root, 'dist')
const engineModules = join(root, 'src/engine/modules')

/** What oclif needs only for help, plugins and spinners. */
const OCLIF_EXTRAS =
  'clean-stack cli-spinners ejs lilconfig minimatch node:child_process node:perf_hooks node:readline string-width tinyglobby widest-line wrap-ansi'

/** Large, and needed by few commands. Every start pays for the size of the main bundle. */
const CLI_PARTS = /^(cli-spinners|ejs|execa|lilconfig|minimatch|semver|tar\/.*|tinyglobby|yaml)$/

/** What single Lua modules need. The engine holds these files open, and evaluates each when it is first required. */
const ENGINE_PARTS = /^(mysql2|pg|undici)$/

const luaVm = await buildLuaVm()

/** Builds CommonJS, which Node loads fastest, and returns the paths of the sources. */
async function bundle(entryPoints: Record<string, string>, plugins: Plugin[] = []): Promise<string[]> {
  const {metafile} = await build({
    absWorkingDir: root,
    entryPoints,
    outdir: dist,
    outExtension: {'.js': '.cjs'},
    bundle: true,
    platform: 'node',
    target: 'node20',
    format: 'cjs',
    supported: {'dynamic-import': false},
    // Names stay, for the stack of a bug report.
    minifyWhitespace: true,
    lineLimit: 200,
    external: ['koffi', 'typescript', 'ts-node', 'tsx', 'msgpackr-extract', 'pg-native'],
    alias: {'ctl-lua-vm': luaVm},
    loader: {'.lua': 'text', '.sh': 'text', '.yaml': 'text', '.bash': 'text', '.zsh': 'text', '.wasm': 'binary'},
    define: {
      'import.meta.url': 'bundleUrl',
      // Looking for msgpackr's native addon, and oclif's check of Node's version, would slow every start.
      'process.env.MSGPACKR_NATIVE_ACCELERATION_DISABLED': '"true"',
      'process.env.OCLIF_DISABLE_ENGINE_WARNING': '"true"',
    },
    banner: {js: `'use strict';const bundleUrl = require('node:url').pathToFileURL(__filename).href;`},
    plugins: [kernels, ...plugins],
    metafile: true,
    logLevel: 'warning',
  })
  return Object.keys(metafile.inputs)
}

async function buildCli(): Promise<string[]> {
  const parts = new Map<string, string>()
  const sources = await bundle({cli: 'bin/main.ts', 'load-program': 'src/system/load-program.ts'}, [
    lazyPackages(/@oclif\/core\/lib/, OCLIF_EXTRAS.split(' ')),
    lazyPackages(/src\/print\/text\/columns/, ['string-width']),
    lazyPackages(/src\/xlog\/bytes\/gzip-source/, ['minizlib']),
    splitPackages(CLI_PARTS, 'parts', parts),
    splitWasm(dist),
    lazyModules({specifier: 'ctl:commands', directory: join(root, 'commands'), pattern: /^([\w-]+)\.ts$/}),
  ])
  return [...sources, ...(await bundle(Object.fromEntries(parts)))]
}

async function buildEngine(): Promise<string[]> {
  const parts = new Map<string, string>()
  const sources = await bundle({engine: 'src/engine/main.ts'}, [
    splitPackages(ENGINE_PARTS, 'engine-parts', parts),
    await luaBytecode(root, luaVm),
    lazyModules({specifier: 'ctl:lua-files', directory: engineModules, pattern: /^(.+)\.lua$/}),
    lazyModules({specifier: 'ctl:host-files', directory: engineModules, pattern: /^(.+\.host)\.ts$/}),
  ])
  return [...sources, ...(await bundle(Object.fromEntries(parts)))]
}

rmSync(dist, {recursive: true, force: true})
mkdirSync(dist)
const sources = (await Promise.all([buildCli(), buildEngine()])).flat()
writeFileSync(join(dist, 'launcher.lua'), joinLauncher(join(root, 'src/instance/launcher')))
writeFileSync(join(dist, 'tarantool'), readFileSync(join(root, 'src/engine/runtime/interpreter.sh')), {mode: 0o755})
writeFileSync(join(dist, 'THIRD-PARTY-LICENSES.txt'), collectLicences(root, sources))
for (const name of ['cli', 'engine']) wrapProgram(dist, name)
writeCodeCaches(root)

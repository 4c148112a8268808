import {mkdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {build, type Plugin} from 'esbuild'
import {programFor, QUICK_COMMANDS} from '../src/system/programs.js'
import {root} from './build/cache.js'
import {wrapProgram, writeCodeCaches} from './build/code-cache.js'
import {kernels} from './build/kernels.js'
import {joinLauncher} from './build/launcher.js'
import {lazyModules} from './build/lazy-modules.js'
import {lazyPackages} from './build/lazy-packages.js'
import {collectLicences} from './build/licences.js'
import {luaBytecode} from './build/lua-bytecode.js'
import {buildLuaVm} from './build/lua-vm/assemble.js'
import {SINGLE_COMMAND_PREFIX, singleCommand} from './build/single-command.js'
import {splitPackages, splitWasm} from './build/split-packages.js'

const dist = join(root, 'dist')
const engineModules = join(root, 'src/engine/modules')

/** oclif imports all of itself at once, and these, though a command needs little more than its parser. */
const OCLIF_EXTRAS =
  'ansis clean-stack cli-spinners debug ejs lilconfig minimatch string-width tinyglobby widest-line wrap-ansi'
const OCLIF_FILES = String.raw`\.\.?/.*`

/** Node takes up to a few milliseconds to load each of these, and most runs use few of them. */
const NODE_EXTRAS =
  'node:(child_process|crypto|fs/promises|module|net|os|perf_hooks|readline|timers/promises|tty|v8|zlib)'

/** Large, and needed by few commands. Every start pays for the size of the main bundle. */
const CLI_PARTS = /^(cli-spinners|ejs|execa|lilconfig|minimatch|semver|tar\/.*|tinyglobby|yaml)$/

/** What single Lua modules need. The engine holds these files open, and evaluates each when it is first required. */
const ENGINE_PARTS = /^(mysql2|pg|undici)$/

const CLI_PROGRAMS = {
  cli: 'src/cli/main.ts',
  ...Object.fromEntries(QUICK_COMMANDS.map((id) => [programFor(['ctl', id]), SINGLE_COMMAND_PREFIX + id])),
}

const ownSources = /^(?!.*node_modules).*\.ts$/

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
      // Making a URL takes time, and createRequire takes a path as well.
      'import.meta.url': '__filename',
      // Looking for msgpackr's native addon, and oclif's check of Node's version, would slow every start.
      'process.env.MSGPACKR_NATIVE_ACCELERATION_DISABLED': '"true"',
      'process.env.OCLIF_DISABLE_ENGINE_WARNING': '"true"',
    },
    banner: {js: `'use strict';`},
    plugins: [kernels, ...plugins],
    metafile: true,
    logLevel: 'warning',
  })
  return Object.keys(metafile.inputs)
}

async function buildCli(): Promise<string[]> {
  const parts = new Map<string, string>()
  const sources = await bundle({...CLI_PROGRAMS, 'load-program': 'src/system/load-program.ts'}, [
    singleCommand,
    lazyPackages(/@oclif\/core\/lib/, [...OCLIF_EXTRAS.split(' '), OCLIF_FILES, NODE_EXTRAS]),
    lazyPackages(ownSources, [NODE_EXTRAS]),
    lazyPackages(/src\/terminal\/output/, ['chalk']),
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
    lazyPackages(ownSources, [NODE_EXTRAS]),
    lazyPackages(/src\/xlog\/bytes\/gzip-source/, ['minizlib']),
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
for (const name of [...Object.keys(CLI_PROGRAMS), 'engine']) wrapProgram(dist, name)
writeCodeCaches(root)

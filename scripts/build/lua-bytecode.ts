import {readFileSync} from 'node:fs'
import {join, relative} from 'node:path'
import {build, type Plugin} from 'esbuild'

type Compiler = typeof import('../../src/lua/bytecode.js')

/** The compiler is the VM itself, which has to be bundled before it can run. */
async function loadCompiler(root: string, vmPath: string): Promise<Compiler> {
  const {outputFiles} = await build({
    entryPoints: [join(root, 'src/lua/bytecode.ts')],
    bundle: true,
    write: false,
    platform: 'node',
    target: 'node20',
    format: 'esm',
    alias: {'ctl-lua-vm': vmPath},
    loader: {'.wasm': 'binary'},
  })
  return (await import(
    `data:text/javascript;base64,${Buffer.from(outputFiles[0]!.contents).toString('base64')}`
  )) as Compiler
}

/** Embeds the built-in Lua files as bytecode, which spares every start the compiling of them. */
export async function luaBytecode(root: string, vmPath: string): Promise<Plugin> {
  const {compileBuiltin} = await loadCompiler(root, vmPath)
  const folders = ['src/lua/library', 'src/engine/modules'].map((folder) => join(root, folder))
  return {
    name: 'lua-bytecode',
    setup(build) {
      build.onLoad({filter: /\.lua$/}, ({path}) => {
        const folder = folders.find((candidate) => path.startsWith(`${candidate}/`))
        if (folder === undefined) return undefined
        const name = relative(folder, path).replace(/\.lua$/, '')
        return {contents: compileBuiltin(readFileSync(path), name), loader: 'binary'}
      })
    },
  }
}

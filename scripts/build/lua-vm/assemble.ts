import {createHash} from 'node:crypto'
import {existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync} from 'node:fs'
import {dirname, join} from 'node:path'
import {fileURLToPath} from 'node:url'
import {patchVm} from './patches.js'
import {WatModule} from './wat-module.js'

const here = dirname(fileURLToPath(import.meta.url))
const root = join(here, '../../..')

const readAll = (directory: string) =>
  readdirSync(directory)
    .sort()
    .map((file) => readFileSync(join(directory, file), 'utf8'))

async function assemble(stock: Buffer, additions: string[]): Promise<Uint8Array> {
  const wabt = await (await import('wabt')).default()
  const original = wabt.readWasm(stock, {})
  original.generateNames()
  original.applyNames()
  const vm = new WatModule(original.toText({foldExprs: true}))
  patchVm(vm)
  for (const source of additions) vm.add(source)
  const binary = wabt.parseWat('lua.wat', vm.toString(), {exceptions: true}).toBinary({write_debug_names: false}).buffer
  await WebAssembly.compile(new Uint8Array(binary))
  return binary
}

/** Turns wasmoon's Lua 5.4 into the VM that speaks LuaJIT's dialect, and returns the path of the cached result. */
export async function buildLuaVm(): Promise<string> {
  const stock = readFileSync(join(root, 'node_modules/wasmoon/dist/glue.wasm'))
  const additions = readAll(join(root, 'src/lua/wasm'))
  const digest = createHash('sha256')
    .update(stock)
    .update([...additions, ...readAll(here)].join())
    .digest('hex')
  // Kept within wasmoon's folder, so that the build still credits it among the licences.
  const path = join(root, 'node_modules/wasmoon/.cache', `lua-${digest.slice(0, 16)}.wasm`)
  if (!existsSync(path)) {
    mkdirSync(dirname(path), {recursive: true})
    writeFileSync(`${path}.${process.pid}`, await assemble(stock, additions))
    renameSync(`${path}.${process.pid}`, path)
  }
  return path
}

import {readFileSync} from 'node:fs'
import {join} from 'node:path'
import {cachedBuild, readAll, root} from '../cache.js'
import {patchVm} from './patches.js'
import {WatModule} from './wat-module.js'

async function assemble(additions: string[]): Promise<Uint8Array> {
  const wabt = await (await import('wabt')).default()
  const stock = readFileSync(join(root, 'node_modules/wasmoon/dist/glue.wasm'))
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
export function buildLuaVm(): Promise<string> {
  const additions = readAll(join(root, 'src/lua/wasm'))
  return cachedBuild('wasmoon', [...additions, ...readAll(join(root, 'scripts/build/lua-vm'))], () =>
    assemble(additions),
  )
}

import hostFiles from 'ctl:host-files'
import luaFiles from 'ctl:lua-files'
import {addBuiltinSource} from '../../lua/builtins.js'

export {importBuiltin} from '../../lua/builtins.js'

/** Lets Lua import every file under modules/, by its path there. */
export function addEngineBuiltins(): void {
  addBuiltinSource((name) => luaFiles[name]?.() ?? hostFiles[name]?.().default)
}

/** Whether `require(name)` is one of the engine's modules. */
export function isBuiltinModule(name: string): boolean {
  return `${name}/init` in luaFiles
}

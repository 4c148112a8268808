import type {WatModule} from './wat-module.js'

/** Lets the handler of an xpcall yield. src/lua/wasm/errors.wat has the other half, which sets the mark. */
export function patchErrorHandlers(vm: WatModule): void {
  vm.rename({f276: 'luaG_errormsg', f282: 'luaD_throw', f294: 'luaD_call'})
  const hasFailed = '(i32.and (i32.load16_u offset=34 @p1) #32768)'
  vm.edit('unroll', 1, '(loop $L1', `‹0› (if ${hasFailed} (then (call $luaD_throw @p0 #2)))`)
}

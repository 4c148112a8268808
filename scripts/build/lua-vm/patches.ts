import {patchTables} from './table-patches.js'
import type {WatModule} from './wat-module.js'

/** The names that Lua's sources give to what wasmoon's binary only numbers. They hold for its pinned version alone. */
const NAMES = {
  f113: 'pushglobalfuncname',
  f162: 'l_alloc',
  f273: 'luaG_runerror',
  f276: 'luaG_errormsg',
  f279: 'luaG_ordererror',
  f282: 'luaD_throw',
  f283: 'luaD_rawrunprotected',
  f291: 'luaD_poscall',
  f292: 'precallC',
  f293: 'luaD_precall',
  f294: 'luaD_call',
  f298: 'unroll',
  f318: 'luaC_checkfinalizer',
  f372: 'llex',
  f426: 'luaO_rawarith',
  f428: 'luaO_str2num',
  f429: 'luaO_tostring',
  f450: 'statement',
  f472: 'luaE_checkcstack',
  f483: 'luaS_newlstr',
  f495: 'gmatch_aux',
  f496: 'str_gsub',
  f497: 'match',
  f498: 'push_onecapture',
  f524: 'luaH_resize',
  f525: 'luaH_newkey',
  f526: 'luaH_get',
  f527: 'luaH_setint',
  f529: 'mainpositionTV',
  f530: 'luaH_getint',
  f531: 'luaH_getshortstr',
  f534: 'luaH_getn',
  f538: 'tinsert',
  f546: 'luaT_gettm',
  f547: 'luaT_gettmbyobj',
  f548: 'luaT_objtypename',
  f549: 'luaT_callTMres',
  f551: 'callbinTM',
  f553: 'luaT_callorderTM',
  f572: 'luaV_equalobj',
  f575: 'luaV_execute',
  f591: 'fmod',
  f64: 'lua_pushfstring',
  f669: 'longjmp',
  g0: 'stack_pointer',
}

// In luaV_execute, p0 is the thread, p1 the instruction, l3 the program counter, l4 the trap flag and l7 the frame.
// Arithmetic leaves a result's bits in l20 and then branches with its tag: 3 for an integer, 19 for a double.
const EXECUTE = 'luaV_execute'
const IS_EXACT = '(i64.lt_u (i64.add @wide (i64.const 0x20000000000000)) (i64.const 0x40000000000000))'
/** The address of the slot that a search gives for a missing key. */
const ABSENT_KEY = 11560
const RELOAD_TRAP = '(local.set $l4 (i32.load offset=20 @l7))'

/** Integer results turn into doubles wherever a double would differ. */
function patchArithmetic(vm: WatModule): void {
  vm.edit(EXECUTE, 1, '(param $p1 i32) (local $l2', '(param $p1 i32) (local $wide i64) (local $steps i32) (local $l2')
  for (const operation of ['add', 'sub']) {
    vm.edit(
      EXECUTE,
      2,
      `(local.set $l20 (f64.reinterpret_i64 (i64.${operation} …))) (br … #3)`,
      `(local.set $l20 (f64.reinterpret_i64 (local.tee $wide (i64.${operation} ‹1›))))
       (drop (br_if ‹2› #3 ${IS_EXACT}))
       (local.set $l20 (f64.convert_i64_s @wide)) (br ‹2› #19)`,
    )
  }
  vm.edit(
    EXECUTE,
    1,
    '(br $B202 (f64.reinterpret_i64 (i64.add (i64.load @l5) (i64.extend_i32_s @l8))))',
    `(local.set $wide (i64.add (i64.load @l5) (i64.extend_i32_s @l8)))
     (drop (br_if $B202 (f64.reinterpret_i64 @wide) ${IS_EXACT}))
     (local.set $l2 #19) (br $B202 (f64.convert_i64_s @wide))`,
  )
  vm.edit(
    EXECUTE,
    2,
    '(local.set $l20 (f64.reinterpret_i64 (i64.mul (i64.load @l8) @l23))) (br … #3)',
    `(local.set $l20 (f64.mul (f64.convert_i64_s (i64.load @l8)) (f64.convert_i64_s @l23)))
     (drop (br_if ‹1› #19 (f64.ge (f64.abs @l20) (f64.const 0x1p53))))
     (drop (br_if ‹1› #19 (i64.eq (i64.reinterpret_f64 @l20) (i64.const 0x8000000000000000))))
     (local.set $l20 (f64.reinterpret_i64 (i64.mul (i64.load @l8) @l23))) (br ‹1› #3)`,
  )
  vm.edit(
    EXECUTE,
    1,
    '(i64.store @l2 (i64.sub (i64.const 0) @l23))',
    '(i64.store @l2 (i64.sub (i64.const 0) @l23)) (if (i64.eqz @l23) (then (call $set_double @l2 (f64.const -0))))',
  )
}

/** `a % b` is `a - floor(a / b) * b`, so a zero divisor gives NaN, not an error. */
function patchModulo(vm: WatModule): void {
  for (const doublePath of ['$B240', '$B347']) {
    const isNotInteger = '(i32.ne (local.tee $l5 (i32.load8_u offset=8 @l8)) #3)'
    vm.edit(
      EXECUTE,
      1,
      `(br_if ${doublePath} ${isNotInteger})`,
      `(br_if ${doublePath} (i32.or ${isNotInteger} (i64.eqz (i64.load @l8))))`,
    )
  }
  vm.edit(EXECUTE, 2, '(call $fmod', '(call $floor_modulo')
  vm.edit(EXECUTE, 2, '(local.set $l20 (f64.add @l21 @l20))', '(nop)')
  vm.edit('luaO_rawarith', 1, '(call $fmod', '(call $floor_modulo')
}

/** The three forms of `==`: with a variable, with a constant, and with a small number. */
function patchEquality(vm: WatModule): void {
  vm.edit(EXECUTE, 1, '(call $luaV_equalobj @p0', '(call $equal @p0 @l3')
  vm.edit(EXECUTE, 1, '(call $luaV_equalobj #0', '(call $equal @p0 @l3')
  vm.edit(EXECUTE, 1, '(br $B476 @l4)', '(br $B476 (i32.load offset=20 @l7))')
  vm.edit(
    EXECUTE,
    1,
    '(br $B21)) (br_if $B21 (i32.and @p1 #32768)))',
    `(br $B21))
     (local.set $l2 (if (result i32) (i32.eq (i32.load8_u offset=8 @l2) #71)
       (then (call $equal_immediate @p0 @l3 @l2 @l5) ${RELOAD_TRAP}) (else #0)))
     (br_if $B21 (i32.ne @l2 (i32.and (i32.shr_u @p1 #15) #1))))`,
  )
}

/** Without __le (event 21), `a <= b` is `not (b < a)`. */
function patchOrder(vm: WatModule): void {
  vm.edit(
    'luaT_callorderTM',
    1,
    '(call $luaG_ordererror @p0 @p1 @p2)',
    `(if (i32.eq @p3 #21) (then (if (call $callbinTM @p0 @p2 @p1 (i32.load offset=12 @p0) #20)
       (then (return (i32.le_u (i32.load8_u offset=8 (i32.load offset=12 @p0)) #1))))))
     (call $luaG_ordererror @p0 @p1 @p2)`,
  )
}

/** A `for` with a step of 0 runs on doubles, and as if it counted upwards. */
function patchZeroStep(vm: WatModule): void {
  vm.edit(EXECUTE, 1, '(br_if $B30 (i64.eqz', '(br_if $B559 (i64.eqz')
  vm.edit(EXECUTE, 1, '(br_if $B25 (f64.eq @l21 (f64.const 0x0p+0 (;=0;))))', '(nop)')
  for (const test of ['$I557', '$I592']) vm.edit(EXECUTE, 1, `(if ${test} (f64.gt`, `(if ${test} (f64.ge`)
}

/** An empty match right after another match counts, unless that one was empty too. */
function patchPatterns(vm: WatModule): void {
  vm.edit('gmatch_aux', 1, '(i32.store offset=8 @l1 @l2)', '(i32.store offset=8 @l1 (select @l2 #0 (i32.eq @l2 @p0)))')
  vm.edit('str_gsub', 1, '(local $l1 i32)', '(local $l1 i32) (local $was_empty i32)')
  vm.edit(
    'str_gsub',
    1,
    '(br_if $B7 (i32.eq @l2 @l9))',
    '(br_if $B7 (i32.and @was_empty (i32.eq @l2 @l9))) (local.set $was_empty (i32.eq @l4 @l9))',
  )
}

/** In a replacement, "%" before any other character means that character. At the very end it stays a mistake. */
function patchReplacements(vm: WatModule): void {
  vm.edit(
    'str_gsub',
    1,
    '(i32.store offset=16 @l1 #37)',
    `(if (i32.lt_u (i32.sub (i32.add @l5 #1) @l7) (i32.load offset=860 @l1))
       (then (call $luaL_addlstring (i32.add @l1 #40) (i32.add @l5 #1) #1) (br $B22))) ‹0›`,
  )
}

/** The instructions that read or write a field by name walk its chain of nodes themselves, which saves a call. */
function patchFieldAccess(vm: WatModule): void {
  vm.edit(EXECUTE, 1, '(local $wide i64)', '‹0› (local $node i32) (local $name i32) (local $step i32)')
  vm.edit(
    EXECUTE,
    4,
    '(call $luaH_getshortstr (i32.load (local.get …)) (i32.load (local.get …)))',
    `(block $found (result i32)
       (local.set $node (i32.load (local.get ‹1›)))
       (local.set $name (i32.load (local.get ‹2›)))
       (local.set $step (i32.and (i32.load offset=8 @name) (i32.sub (i32.shl #1 (i32.load8_u offset=7 @node)) #1)))
       (local.set $node (i32.load offset=16 @node))
       (loop $chain
         (local.set $node (i32.add @node (i32.mul @step #24)))
         (if (i32.eq (i32.load offset=16 @node) @name)
           (then (drop (br_if $found @node (i32.eq (i32.load8_u offset=9 @node) #68)))))
         (br_if $chain (local.tee $step (i32.load offset=12 @node))))
       #${ABSENT_KEY})`,
  )
}

/** Each function between lua_resume and a host function steps aside when that one parks its fiber. */
function patchYields(vm: WatModule): void {
  const leave = '(if (global.get $is_returning_to_resume) (then (return)))'
  const call = '(br_if $L1 (local.tee $p1 (call $luaD_precall @p0 @l2 (i32.sub (i32.shr_u @p1 #24) #1))))'
  const endOfTailCall = '(i32.store @l7 (i32.sub (i32.load @l7) (i32.shl @l4 #4))) (call $luaD_poscall @p0 @l7 @p1)'
  vm.edit('precallC', 1, '(call $luaD_poscall', '(call $finish_c_call')
  vm.edit(EXECUTE, 1, call, `${call} ${leave}`)
  vm.edit(EXECUTE, 1, endOfTailCall, `${leave} ${endOfTailCall}`)
  // A frame with this mark has failed, and the error's handler has now returned. See src/lua/wasm/errors.wat.
  const hasFailed = '(i32.and (i32.load16_u offset=34 @p1) #32768)'
  vm.edit('unroll', 1, '(loop $L1', `‹0› (if ${hasFailed} (then (call $luaD_throw @p0 #2)))`)
  vm.edit('unroll', 1, '(call $luaV_execute @p0 @p1)', `(call $luaV_execute @p0 @p1) ${leave}`)
}

/** Counts calls, loop turns and jumps, for src/lua/wasm/interpreter.wat. */
function patchReentry(vm: WatModule): void {
  const step = (savePosition: string) =>
    `(if (i32.gt_u (local.tee $steps (i32.add @steps #1)) #100000)
       (then ${savePosition} (global.set $wants_reentry #1) (return)))`
  const stepBeforeFetch = step('(i32.store offset=16 @l7 @p1)')
  vm.edit(EXECUTE, 1, '(local.set $l7 @p1) (loop $L3', `(local.set $l7 @p1) ${step('')} (loop $L3`)
  const endOfLoopTurn = '(i32.and (i32.shr_u @p1 #13) #524284)))) (local.set $l4 #0) (if $I558'
  vm.edit(EXECUTE, 1, endOfLoopTurn, endOfLoopTurn.replace('(if', `${stepBeforeFetch} (if`))
  vm.edit(EXECUTE, 1, '(local.set $l4 #0) (if $I463', `${stepBeforeFetch} (local.set $l4 #0) (if $I463`)
}

/** LuaJIT lets pcalls and metamethods nest far deeper than Lua's 200. src/lua/wasm/nesting.wat has this too. */
const MAX_NESTED_CALLS = 1000

function patchNesting(vm: WatModule): void {
  for (const name of ['lua_resume', 'luaE_checkcstack']) {
    vm.edit(name, 1, '#200', `#${MAX_NESTED_CALLS}`)
  }
  vm.edit('luaE_checkcstack', 1, '#220', `#${MAX_NESTED_CALLS + 20}`)
}

function patchMessages(vm: WatModule): void {
  for (const format of [7121, 4834]) {
    vm.edit(
      'luaL_tolstring',
      1,
      `(drop (call $lua_pushfstring @p0 #${format} (i32.add @l3 (i32.const …))))`,
      '(call $lua_pushvalue @p0 @p1)',
    )
  }
  // A table is called a table, whatever its __name.
  for (const name of ['luaL_tolstring', 'luaL_typeerror']) {
    vm.edit(name, 1, '(call $lua_getmetatable', '(call $get_naming_metatable')
  }
  vm.edit('luaT_objtypename', 1, '(br_table $B4 $B1', '(br_table $B1 $B1')
  // A function that was reached by a tail call has the name in the call that it replaced.
  vm.edit('lua_getinfo', 1, '(br_if $B33 (i32.and (i32.load8_u offset=34 @l7) #32))', '(nop)')
  vm.edit('lua_getinfo', 1, '(call $f269 @p0 (i32.load offset=8 @l7)', '(call $f269 @p0 (call $calling_frame @l7)')
  vm.edit('luaL_argerror', 1, '(call $pushglobalfuncname @p0 (i32.add @l3 #52))', '#0')
  vm.edit('luaG_runerror', 1, '(call $luaG_errormsg @p0)', '(call $host.rewordError @p0) ‹0›')
}

/** Edits Lua 5.4 in the places where it must call the functions of src/lua/wasm to behave as LuaJIT. */
export function patchVm(vm: WatModule): void {
  vm.rename(NAMES)
  vm.changeLine('(memory ', () => '')
  vm.changeLine('(table ', (line) => line.replace('198', '207'))
  patchArithmetic(vm)
  patchModulo(vm)
  patchEquality(vm)
  patchOrder(vm)
  patchZeroStep(vm)
  patchTables(vm)
  patchPatterns(vm)
  patchReplacements(vm)
  patchFieldAccess(vm)
  patchYields(vm)
  patchReentry(vm)
  patchNesting(vm)
  patchMessages(vm)
}

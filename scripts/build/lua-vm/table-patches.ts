import type {WatModule} from './wat-module.js'

function patchAccess(vm: WatModule): void {
  vm.redirect('lua_geti', 'raw_get')
  vm.redirect('lua_seti', 'raw_set')
  vm.redirect('luaL_len', 'raw_length')
  // `#` ignores a table's __len.
  vm.edit('luaV_execute', 1, '(br_if $B457 (i32.and (i32.load8_u offset=6 @l4) #16))', '(br $B457)')
  // A constructor's table grows key by key, as LuaJIT's does, since the order of `pairs` depends on that.
  vm.edit('luaV_execute', 1, '(select (i32.shl #1 (i32.sub @p1 #1)) #0 @p1)', '(select #2 #0 @p1)')
  // table.insert takes any position.
  vm.edit('tinsert', 1, '(drop (call $luaL_argerror @p0 #2 #2304))', '(nop)')
  vm.edit('luaS_newlstr', 1, '(br_if $B4 (i32.eqz @p2))', '(local.set $l4 (call $string_hash @p1 @p2)) (br $B4)')
}

/** LuaJIT's hash of a number, from the two halves of the double. It is written out in place, as a call would cost more. */
const hashOf = (double: string) =>
  `(local.set $bits (i64.reinterpret_f64 ${double}))
   (local.set $high (i32.shl (i32.wrap_i64 (i64.shr_u @bits (i64.const 32))) #1))
   (local.set $low (i32.sub (i32.xor (i32.wrap_i64 @bits) @high) (i32.rotl @high #14)))
   (i32.sub (i32.xor (i32.rotl @high #19) @low) (i32.rotl @low #13))`

/** A table of up to 64 keys places numbers by LuaJIT's hash. In a larger one, Lua's keeps neighbours close. */
function patchNumberKeys(vm: WatModule): void {
  const logSize = (table: string) => `(i32.load8_u offset=7 ${table})`
  const place = (double: string, table: string) =>
    `(if (result i32) (i32.le_u ${logSize(table)} #6)
       (then ${hashOf(double)} (i32.and (i32.sub (i32.shl #1 ${logSize(table)}) #1))) (else ‹0›))`
  const divisor = `(i32.or (i32.xor (i32.shl #-1 ${logSize('(local.get …)')}) #-1) #1)`
  const remainders = [
    `(i32.rem_s (i32.wrap_i64 (local.get …)) ${divisor})`,
    `(i32.wrap_i64 (i64.rem_u (local.get …) (i64.extend_i32_u ${divisor})))`,
  ]
  const counts = {luaH_get: 2, luaH_setint: 1, mainpositionTV: 1, luaH_getint: 1, luaH_getn: 2}
  for (const name of [...Object.keys(counts), 'luaH_resize']) {
    vm.changeLine(`(func $${name} `, (body) =>
      body.replace(
        '(local $',
        () => '(local $fraction f64) (local $bits i64) (local $high i32) (local $low i32) (local $',
      ),
    )
  }
  for (const [name, times] of Object.entries(counts)) {
    for (const remainder of remainders) {
      vm.edit(name, times, remainder, place('(f64.convert_i64_s (local.get ‹1›))', '(local.get ‹2›)'))
    }
  }
  vm.edit('mainpositionTV', 1, '(f64.load @p1)', '(local.tee $fraction ‹0›)')
  vm.edit('mainpositionTV', 1, `(i32.rem_s @l3 ${divisor})`, place('@fraction', '@p0'))
  // These two look for keys next to the array, which fit in 31 bits.
  vm.edit('luaH_getn', 1, '(i32.rem_s @l2 @l3)', place('(f64.convert_i64_s @l8)', '@p0'))
  vm.edit('luaH_resize', 1, '(i32.rem_s @l7 @p3)', place('(f64.convert_i64_s @l14)', '@p1'))
}

/** What a small table keeps in its array decides the order of `pairs`, and what `#` gives if there are holes. */
function patchSmallArrays(vm: WatModule): void {
  const keyCount = '(i32.add (i32.add @l12 @l17) #1)'
  vm.edit(
    'luaH_newkey',
    1,
    '(call $luaH_resize @p0 @p1 @l8 (i32.add (i32.sub (i32.add @l12 @l17) @l4) #1))',
    `(if (select (i32.le_u ${keyCount} #64) #0 @l11)
       (then (call $resize_small @p0 @p1 (i32.add @l9 #16) @l11 ${keyCount})) (else ‹0›))`,
  )
  // A name that is set to nil takes a node all the same, which moves the names after it.
  const isNil = '(i32.eqz (i32.and (i32.load8_u offset=8 @p3) #15))'
  const isBeyondRecord =
    '(i32.or (i32.ne @l4 #68) (i32.or (i32.gt_u (i32.load8_u offset=7 @p1) #4) (i32.load offset=8 @p1)))'
  vm.edit('luaH_newkey', 1, `(br_if $B0 ${isNil})`, `(if ${isNil} (then (br_if $B0 ${isBeyondRecord})))`)
  // Without its look at the last slot but one, Lua seeks the length by halving, as LuaJIT does.
  const isLastButOneSet = '(i32.and (i32.load8_u (i32.sub (i32.add @l4 (i32.shl @l1 #4)) #24)) #15)'
  vm.edit('luaH_getn', 1, `(if $I2 ${isLastButOneSet}`, `(if $I2 (select ${isLastButOneSet} #0 (i32.gt_u @l1 #8))`)
}

/** LuaJIT's arrays start at 0, so `next` gives that key first. In lua_next, l3 is the key's slot and l4 the table. */
function patchNext(vm: WatModule): void {
  vm.edit('lua_next', 1, '(block $B8', '(if (i32.eq (i32.load8_u offset=8 @l3) #19) (then (call $narrow @l3))) ‹0›')
  vm.edit(
    'lua_next',
    1,
    '(then (local.set $p0 #0) (br $B9))',
    '(then (if (call $next_is_zero @l4 @l3) (then (br $B6 #1))) (local.set $p0 #0) (br $B9))',
  )
  vm.edit('lua_next', 1, '(if $I11 (i32.eq @l2 #3) (then', '‹0› (br_if $B9 (i64.eqz (i64.load @l3)))')
  vm.edit(
    'lua_next',
    1,
    '(if $I18 (i32.eqz (i32.and (i32.load8_u offset=8 (local.tee $p1 (i32.add @l4 (i32.mul @p0 #24)))) #15))',
    `(if $I18 (i32.or
       (i32.eqz (i32.and (i32.load8_u offset=8 (local.tee $p1 (i32.add @l4 (i32.mul @p0 #24)))) #15))
       (i32.and (i32.eq (i32.load8_u offset=9 @p1) #3) (i64.eqz (i64.load offset=16 @p1))))`,
  )
}

/** Edits Lua's tables, for src/lua/wasm/tables.wat. */
export function patchTables(vm: WatModule): void {
  patchAccess(vm)
  patchNumberKeys(vm)
  patchSmallArrays(vm)
  patchNext(vm)
}

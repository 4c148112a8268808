;; Where LuaJIT treats __tostring, __name and __gc otherwise.

;; Lua's `tostring`. It gives whatever __tostring returns, and lets it yield. Its upvalue maps LuaJIT's own functions
;; to their texts.
(func $tostring (param $L i32) (result i32)
  (call $luaL_checkany (local.get $L) (i32.const 1))
  (call $lua_settop (local.get $L) (i32.const 1))
  (if (call $luaL_getmetafield (local.get $L) (i32.const 1) (i32.const 4339))
    (then
      (call $lua_rotate (local.get $L) (i32.const 1) (i32.const 1))
      (call $lua_callk (local.get $L) (i32.const 1) (i32.const -1) (i32.const 0) (i32.const 206))
      (return (call $lua_gettop (local.get $L)))))
  (if (i32.eq (i32.and (i32.load8_u offset=24 (i32.load (i32.load offset=20 (local.get $L)))) (i32.const 15)) (i32.const 6))
    (then
      (call $lua_pushvalue (local.get $L) (i32.const 1))
      (if (call $lua_rawget (local.get $L) (i32.const -1001001)) (then (return (i32.const 1))))))
  (drop (call $luaL_tolstring (local.get $L) (i32.const 1) (i32.const 0)))
  (i32.const 1))

(func $return_all (param $L i32) (param $status i32) (param $context i32) (result i32)
  (call $lua_gettop (local.get $L)))

;; Function pointers 205 and 206.
(elem (i32.const 205) func $tostring $return_all)

;; Finds the metatable whose __name may stand for a value's type. Only the engine's userdata have such names.
(func $get_naming_metatable (param $L i32) (param $index i32) (result i32)
  (if (result i32) (i32.eq (call $lua_type (local.get $L) (local.get $index)) (i32.const 5))
    (then (i32.const 0))
    (else (call $lua_getmetatable (local.get $L) (local.get $index)))))

;; Whether a function is the host's, or from a chunk whose name starts with "@builtin".
(func $is_builtin_function (param $slot i32) (result i32)
  (local $source i32)
  (if (i32.ne (i32.load8_u offset=8 (local.get $slot)) (i32.const 70))
    (then (return (i32.eq (i32.load8_u offset=8 (local.get $slot)) (i32.const 102)))))
  (local.set $source (i32.load offset=76 (i32.load offset=12 (i32.load (local.get $slot)))))
  (if (result i32) (local.get $source)
    (then (i64.eq (i64.load offset=16 (local.get $source)) (i64.const 0x6e69746c69756240)))
    (else (i32.const 0))))

;; LuaJIT finalizes no table. Built-in modules may still have theirs finalized.
(func $luaC_checkfinalizer (param $L i32) (param $object i32) (param $metatable i32)
  (local $finalizer i32)
  (if (i32.and (i32.load8_u offset=6 (local.get $metatable)) (i32.const 4)) (then (return)))
  (if (i32.eq (i32.load8_u offset=4 (local.get $object)) (i32.const 5))
    (then
      (local.set $finalizer
        (call $luaT_gettm (local.get $metatable) (i32.const 2) (i32.load offset=180 (i32.load offset=16 (local.get $L)))))
      (if (i32.eqz (local.get $finalizer)) (then (return)))
      (if (i32.eqz (call $is_builtin_function (local.get $finalizer))) (then (return)))))
  (call $original.luaC_checkfinalizer (local.get $L) (local.get $object) (local.get $metatable)))

;; LuaJIT's cdata: box.NULL is the light userdata 0, and the others are userdata whose first word is negative.

(func $is_cdata (param $slot i32) (result i32)
  (if (result i32) (i32.eq (i32.load8_u offset=8 (local.get $slot)) (i32.const 71))
    (then (i32.lt_s (i32.load offset=40 (i32.load (local.get $slot))) (i32.const 0)))
    (else (i32.const 0))))

;; Whether a value is nil, box.NULL, or a NULL pointer that ffi made: cdata whose second word is -2.
(func $is_null (param $slot i32) (param $type i32) (result i32)
  (if (result i32) (i32.eq (local.get $type) (i32.const 7))
    (then (i32.eq (i32.load offset=44 (i32.load (local.get $slot))) (i32.const -2)))
    (else (i32.eqz (i32.and (local.get $type) (i32.const 13))))))

;; Lua's `type`. Its upvalues are the names of the nine types, with "cdata" in the place of light userdata.
(func $type (param $L i32) (result i32)
  (local $slot i32) (local $name i32)
  (local.set $slot (i32.add (i32.load (i32.load offset=20 (local.get $L))) (i32.const 16)))
  (if (i32.ge_u (local.get $slot) (i32.load offset=12 (local.get $L)))
    (then (call $luaL_checkany (local.get $L) (i32.const 1))))
  (local.set $name
    (select
      (i32.const 2)
      (i32.and (i32.load8_u offset=8 (local.get $slot)) (i32.const 15))
      (call $is_cdata (local.get $slot))))
  (i32.store (local.get $slot)
    (i32.load offset=16 (i32.add (call $running_closure (local.get $L)) (i32.shl (local.get $name) (i32.const 4)))))
  (i32.store8 offset=8 (local.get $slot) (i32.const 68))
  (i32.store offset=12 (local.get $L) (i32.add (local.get $slot) (i32.const 16)))
  (i32.const 1))

;; The operator ==, which finds box.NULL equal to nil and asks a cdata's __eq about values of other types too.
;; $pc is the interpreter's position, which must be saved before anything is called.
(func $equal (param $L i32) (param $pc i32) (param $a i32) (param $b i32) (result i32)
  (local $type_a i32) (local $type_b i32) (local $frame i32) (local $method i32) (local $top i32)
  (local.set $type_a (i32.load8_u offset=8 (local.get $a)))
  (local.set $type_b (i32.load8_u offset=8 (local.get $b)))
  (if (i32.eq (local.get $type_b) (i32.const 68))
    (then (if (i32.ne (local.get $type_a) (i32.const 71))
      (then (return (i32.and
        (i32.eq (local.get $type_a) (i32.const 68))
        (i32.eq (i32.load (local.get $a)) (i32.load (local.get $b)))))))))
  (local.set $type_a (i32.and (local.get $type_a) (i32.const 15)))
  (local.set $type_b (i32.and (local.get $type_b) (i32.const 15)))
  (if (i32.or (i32.eqz (local.get $type_a)) (i32.eqz (local.get $type_b)))
    (then (if (i32.ne (i32.or (local.get $type_a) (local.get $type_b)) (i32.const 7))
      (then (return (i32.eqz (i32.and (i32.or (local.get $type_a) (local.get $type_b)) (i32.const 13))))))))
  (if (i32.eqz (i32.and (local.get $type_b) (i32.const 13)))
    (then (return (call $is_null (local.get $a) (local.get $type_a)))))
  (if (i32.eqz (i32.and (local.get $type_a) (i32.const 13)))
    (then (return (call $is_null (local.get $b) (local.get $type_b)))))
  (local.set $frame (i32.load offset=20 (local.get $L)))
  (i32.store offset=16 (local.get $frame) (local.get $pc))
  (i32.store offset=12 (local.get $L) (local.tee $top (i32.load offset=4 (local.get $frame))))
  (if (i32.and (i32.eq (local.get $type_a) (i32.const 5)) (i32.eq (local.get $type_b) (i32.const 5)))
    (then (if (i32.eqz (call $share_eq (local.get $L) (local.get $a) (local.get $b)))
      (then (return (i32.eq (i32.load (local.get $a)) (i32.load (local.get $b))))))))
  (block $plain
    (br_if $plain (i32.eq (local.get $type_a) (local.get $type_b)))
    (br_if $plain (i32.and (i32.ne (local.get $type_a) (i32.const 7)) (i32.ne (local.get $type_b) (i32.const 7))))
    (local.set $method (select (local.get $a) (local.get $b) (i32.eq (local.get $type_a) (i32.const 7))))
    (br_if $plain (i32.eqz (call $is_cdata (local.get $method))))
    (local.set $method (call $luaT_gettmbyobj (local.get $L) (local.get $method) (i32.const 5)))
    (br_if $plain (i32.eqz (i32.and (i32.load8_u offset=8 (local.get $method)) (i32.const 15))))
    (call $luaT_callTMres (local.get $L) (local.get $method) (local.get $a) (local.get $b) (local.get $top))
    (local.set $type_a (i32.load8_u offset=8 (i32.load offset=12 (local.get $L))))
    (return (i32.gt_u (local.get $type_a) (i32.const 1))))
  (call $luaV_equalobj (local.get $L) (local.get $a) (local.get $b)))

;; Two tables are compared by __eq only if they have the same one.
(func $share_eq (param $L i32) (param $a i32) (param $b i32) (result i32)
  (if (result i32) (i32.load offset=24 (i32.load (local.get $a)))
    (then (call $luaV_equalobj (i32.const 0)
      (call $luaT_gettmbyobj (local.get $L) (local.get $a) (i32.const 5))
      (call $luaT_gettmbyobj (local.get $L) (local.get $b) (i32.const 5))))
    (else (i32.const 0))))

;; Compares a userdata with a small number that is part of the instruction.
(func $equal_immediate (param $L i32) (param $pc i32) (param $a i32) (param $number i32) (result i32)
  (local $slot i32)
  (global.set $stack_pointer (local.tee $slot (i32.sub (global.get $stack_pointer) (i32.const 16))))
  (call $set_double (local.get $slot) (f64.convert_i32_s (local.get $number)))
  (call $equal (local.get $L) (local.get $pc) (local.get $a) (local.get $slot))
  (global.set $stack_pointer (i32.add (local.get $slot) (i32.const 16))))

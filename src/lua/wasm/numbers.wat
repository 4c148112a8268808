;; LuaJIT has only doubles. Lua's integers stay, as a faster form of the whole numbers up to 2^53 that nothing reveals.

(import "host" "formatNumber" (func $host.formatNumber (param $value f64) (param $text i32) (result i32)))
(import "host" "parseNumber" (func $host.parseNumber (param $text i32) (param $slot i32) (result i32)))

(func $to_double (param $slot i32) (result f64)
  (select
    (f64.convert_i64_s (i64.load (local.get $slot)))
    (f64.load (local.get $slot))
    (i32.eq (i32.load8_u offset=8 (local.get $slot)) (i32.const 3))))

(func $set_double (param $slot i32) (param $value f64)
  (f64.store (local.get $slot) (local.get $value))
  (i32.store8 offset=8 (local.get $slot) (i32.const 19)))

;; Turns a double into an integer, if that loses nothing, not even the sign of a zero.
(func $narrow (param $slot i32)
  (local $whole i64)
  (local.set $whole (i64.trunc_sat_f64_s (f64.load (local.get $slot))))
  (if (i32.and
        (i64.eq (i64.reinterpret_f64 (f64.convert_i64_s (local.get $whole))) (i64.load (local.get $slot)))
        (f64.lt (f64.abs (f64.load (local.get $slot))) (f64.const 0x1p53)))
    (then
      (i64.store (local.get $slot) (local.get $whole))
      (i32.store8 offset=8 (local.get $slot) (i32.const 3)))))

(func $floor_modulo (param $a f64) (param $b f64) (result f64)
  (f64.sub (local.get $a) (f64.mul (f64.floor (f64.div (local.get $a) (local.get $b))) (local.get $b))))

;; The compiler folds constants with this. Operators 0 to 3 are + - * %, and 12 is negation.
(func $luaO_rawarith (param $L i32) (param $op i32) (param $a i32) (param $b i32) (param $result i32) (result i32)
  (if (i32.or
        (i32.and (i32.gt_u (local.get $op) (i32.const 3)) (i32.ne (local.get $op) (i32.const 12)))
        (i32.ne (i32.and (i32.load8_u offset=8 (local.get $a)) (i32.const 15)) (i32.const 3)))
    (then (return (call $original.luaO_rawarith
      (local.get $L) (local.get $op) (local.get $a) (local.get $b) (local.get $result)))))
  (call $set_double (local.get $a) (call $to_double (local.get $a)))
  (if (result i32)
    (call $original.luaO_rawarith (local.get $L) (local.get $op) (local.get $a) (local.get $b) (local.get $result))
    (then (call $narrow (local.get $result)) (i32.const 1))
    (else (i32.const 0))))

;; The host takes over where LuaJIT reads differently: long integers, binary, "inf" and "nan".
(func $luaO_str2num (param $text i32) (param $slot i32) (result i32)
  (local $size i32)
  (local.set $size (call $original.luaO_str2num (local.get $text) (local.get $slot)))
  (if (local.get $size)
    (then
      (if (i32.ne (i32.load8_u offset=8 (local.get $slot)) (i32.const 3)) (then (return (local.get $size))))
      (if (i32.le_u (local.get $size) (i32.const 16)) (then (return (local.get $size))))))
  (local.set $size (call $host.parseNumber (local.get $text) (local.get $slot)))
  (if (local.get $size)
    (then
      (i32.store8 offset=8 (local.get $slot) (i32.const 19))
      (call $narrow (local.get $slot))))
  (local.get $size))

;; Writes the digits of a whole number so that they end at $end, and returns where they start.
(func $write_digits (param $value i64) (param $end i32) (result i32)
  (local $rest i64)
  (local.set $rest
    (select (i64.sub (i64.const 0) (local.get $value)) (local.get $value) (i64.lt_s (local.get $value) (i64.const 0))))
  (loop $digits
    (i64.store8
      (local.tee $end (i32.sub (local.get $end) (i32.const 1)))
      (i64.add (i64.rem_u (local.get $rest) (i64.const 10)) (i64.const 48)))
    (br_if $digits (i64.ne (local.tee $rest (i64.div_u (local.get $rest) (i64.const 10))) (i64.const 0))))
  (if (i64.lt_s (local.get $value) (i64.const 0))
    (then (i32.store8 (local.tee $end (i32.sub (local.get $end) (i32.const 1))) (i32.const 45))))
  (local.get $end))

;; Replaces a number with its text, which is that of "%.14g".
(func $luaO_tostring (param $L i32) (param $slot i32)
  (local $value f64) (local $start i32) (local $end i32) (local $string i32)
  (local.set $end (global.get $stack_pointer))
  (global.set $stack_pointer (local.tee $start (i32.sub (local.get $end) (i32.const 32))))
  (call $set_double (local.get $slot) (local.tee $value (call $to_double (local.get $slot))))
  (if (f64.lt (f64.abs (local.get $value)) (f64.const 1e14)) (then (call $narrow (local.get $slot))))
  (local.set $string
    (if (result i32) (i32.eq (i32.load8_u offset=8 (local.get $slot)) (i32.const 3))
      (then (call $luaS_newlstr (local.get $L)
        (local.tee $start (call $write_digits (i64.load (local.get $slot)) (local.get $end)))
        (i32.sub (local.get $end) (local.get $start))))
      (else (call $luaS_newlstr (local.get $L)
        (local.get $start)
        (call $host.formatNumber (local.get $value) (local.get $start))))))
  (i32.store (local.get $slot) (local.get $string))
  (i32.store8 offset=8 (local.get $slot) (i32.const 68))
  (global.set $stack_pointer (local.get $end)))

;; A fraction in an integer argument is dropped, not refused.
(func $luaL_checkinteger (param $L i32) (param $index i32) (result i64)
  (i64.trunc_sat_f64_s (call $luaL_checknumber (local.get $L) (local.get $index))))

(func $luaL_optinteger (param $L i32) (param $index i32) (param $default i64) (result i64)
  (if (result i64) (i32.gt_s (call $lua_type (local.get $L) (local.get $index)) (i32.const 0))
    (then (call $luaL_checkinteger (local.get $L) (local.get $index)))
    (else (local.get $default))))

;; math.floor, ceil, max and min, which give doubles and take numeric strings.
(func $return_number (param $L i32) (param $value f64) (result i32)
  (call $lua_pushnumber (local.get $L) (local.get $value))
  (call $narrow (i32.sub (i32.load offset=12 (local.get $L)) (i32.const 16)))
  (i32.const 1))

(func $math_floor (param $L i32) (result i32)
  (call $return_number (local.get $L) (f64.floor (call $luaL_checknumber (local.get $L) (i32.const 1)))))

(func $math_ceil (param $L i32) (result i32)
  (call $return_number (local.get $L) (f64.ceil (call $luaL_checknumber (local.get $L) (i32.const 1)))))

;; Returns the argument that is largest once multiplied by $sign.
(func $extreme (param $L i32) (param $sign f64) (result i32)
  (local $best f64) (local $index i32)
  (local.set $best (f64.mul (local.get $sign) (call $luaL_checknumber (local.get $L) (i32.const 1))))
  (local.set $index (call $lua_gettop (local.get $L)))
  (loop $arguments
    (local.set $best
      (f64.max
        (local.get $best)
        (f64.mul (local.get $sign) (call $luaL_checknumber (local.get $L) (local.get $index)))))
    (br_if $arguments (i32.gt_s (local.tee $index (i32.sub (local.get $index) (i32.const 1))) (i32.const 1))))
  (call $return_number (local.get $L) (f64.mul (local.get $sign) (local.get $best))))

(func $math_max (param $L i32) (result i32) (call $extreme (local.get $L) (f64.const 1)))
(func $math_min (param $L i32) (result i32) (call $extreme (local.get $L) (f64.const -1)))

;; In LuaJIT, ipairs and the table library see only what a table really holds.

(func $raw_get (param $L i32) (param $table i32) (param $key i64) (result i32)
  (call $luaL_checktype (local.get $L) (local.get $table) (i32.const 5))
  (call $lua_rawgeti (local.get $L) (local.get $table) (local.get $key)))

(func $raw_set (param $L i32) (param $table i32) (param $key i64)
  (call $luaL_checktype (local.get $L) (local.get $table) (i32.const 5))
  (call $lua_rawseti (local.get $L) (local.get $table) (local.get $key)))

(func $raw_length (param $L i32) (param $table i32) (result i64)
  (call $luaL_checktype (local.get $L) (local.get $table) (i32.const 5))
  (call $lua_rawlen (local.get $L) (local.get $table)))

;; `pairs` walks a table in the order of its keys' hashes, so printing a map as Tarantool does takes LuaJIT's hash:
;; up to four words of the text, stirred by the last steps of Bob Jenkins's lookup3.
(func $sampled_hash (param $text i32) (param $length i32) (result i32)
  (local $a i32) (local $b i32) (local $h i32) (local $end i32) (local $middle i32) (local $extra i32)
  (if (i32.eqz (local.get $length)) (then (return (i32.const 0))))
  (local.set $end (i32.add (local.get $text) (local.get $length)))
  (local.set $middle (i32.add (local.get $text) (i32.shr_u (local.get $length) (i32.const 1))))
  (if (i32.ge_u (local.get $length) (i32.const 4))
    (then
      (local.set $a (i32.load (local.get $text)))
      (local.set $b (i32.load (i32.sub (local.get $middle) (i32.const 2))))
      (local.set $h (i32.load (i32.sub (local.get $end) (i32.const 4))))
      (local.set $extra
        (i32.load (i32.sub (i32.add (local.get $text) (i32.shr_u (local.get $length) (i32.const 2))) (i32.const 1)))))
    (else
      (local.set $a (i32.load8_u (local.get $text)))
      (local.set $b (i32.load8_u (local.get $middle)))
      (local.set $h (i32.load8_u (i32.sub (local.get $end) (i32.const 1))))))
  (local.set $h (call $stir (i32.xor (local.get $h) (local.get $length)) (local.get $b) (i32.const 14)))
  (local.set $a (call $stir (local.get $a) (local.get $h) (i32.const 11)))
  (local.set $b (call $stir (i32.add (local.get $b) (local.get $extra)) (local.get $a) (i32.const 25)))
  (call $stir (local.get $h) (local.get $b) (i32.const 16)))

(func $stir (param $into i32) (param $from i32) (param $bits i32) (result i32)
  (i32.sub (i32.xor (local.get $into) (local.get $from)) (i32.rotl (local.get $from) (local.get $bits))))

;; The sample misses bytes of a longer text. All of them go into the bits that only a table of over 64 keys uses.
(func $string_hash (param $text i32) (param $length i32) (result i32)
  (local $whole i32) (local $at i32)
  (if (i32.gt_u (local.get $length) (i32.const 12))
    (then (loop $bytes
      (local.set $whole
        (i32.add (i32.mul (local.get $whole) (i32.const 31)) (i32.load8_u (i32.add (local.get $text) (local.get $at)))))
      (br_if $bytes (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 1))) (local.get $length))))))
  (i32.xor (call $sampled_hash (local.get $text) (local.get $length)) (i32.shl (local.get $whole) (i32.const 6))))

;; The node of a whole number, as LuaJIT finds it from the two halves of the double.
(func $number_node (param $key i64) (param $log_size i32) (result i32)
  (local $low i32) (local $high i32)
  (local.set $key (i64.reinterpret_f64 (f64.convert_i64_s (local.get $key))))
  (local.set $high (i32.shl (i32.wrap_i64 (i64.shr_u (local.get $key) (i64.const 32))) (i32.const 1)))
  (local.set $low
    (i32.sub (i32.xor (i32.wrap_i64 (local.get $key)) (local.get $high)) (i32.rotl (local.get $high) (i32.const 14))))
  (i32.and
    (i32.sub
      (i32.xor (i32.rotl (local.get $high) (i32.const 19)) (local.get $low))
      (i32.rotl (local.get $low) (i32.const 13)))
    (i32.sub (i32.shl (i32.const 1) (local.get $log_size)) (i32.const 1))))

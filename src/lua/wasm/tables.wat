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

;; Sizes a table as LuaJIT does, whose array need only be over a quarter full. $counts has, for each power of two, how
;; many keys lie above the one before and up to it; $numbers is their sum.
(func $resize_small (param $L i32) (param $table i32) (param $counts i32) (param $numbers i32) (param $keys i32)
  (local $size i32) (local $below i32) (local $added i32) (local $array_size i32) (local $in_array i32)
  (local.set $size (i32.const 2))
  (local.set $added (i32.load (local.get $counts)))
  (loop $powers
    (if (i32.gt_u (i32.shl (local.get $numbers) (i32.const 2)) (local.get $size))
      (then
        (local.set $counts (i32.add (local.get $counts) (i32.const 4)))
        (local.set $added (i32.add (local.get $added) (i32.load (local.get $counts))))
        (local.set $below (i32.add (local.get $below) (local.get $added)))
        (if (select (i32.gt_u (i32.shl (local.get $below) (i32.const 2)) (local.get $size)) (i32.const 0) (local.get $added))
          (then (local.set $array_size (local.get $size)) (local.set $in_array (local.get $below))))
        (local.set $added (i32.const 0))
        (local.set $size (i32.shl (local.get $size) (i32.const 1)))
        (br $powers))))
  (call $luaH_resize
    (local.get $L) (local.get $table) (local.get $array_size) (i32.sub (local.get $keys) (local.get $in_array))))

;; If a table has the key 0, this puts it in $slot and its value after that. Either hash sends 0 to the first node.
(func $next_is_zero (param $table i32) (param $slot i32) (result i32)
  (local $node i32) (local $step i32)
  (local.set $node (i32.load offset=16 (local.get $table)))
  (loop $chain
    (if (i32.or
          (i32.ne (i32.load8_u offset=9 (local.get $node)) (i32.const 3))
          (i64.ne (i64.load offset=16 (local.get $node)) (i64.const 0)))
      (then
        (local.set $step (i32.load offset=12 (local.get $node)))
        (local.set $node (i32.add (local.get $node) (i32.mul (local.get $step) (i32.const 24))))
        (br_if $chain (local.get $step))
        (return (i32.const 0)))))
  (if (i32.eqz (i32.and (i32.load8_u offset=8 (local.get $node)) (i32.const 15))) (then (return (i32.const 0))))
  (i64.store (local.get $slot) (i64.const 0))
  (i32.store8 offset=8 (local.get $slot) (i32.const 3))
  (i64.store offset=16 (local.get $slot) (i64.load (local.get $node)))
  (i32.store8 offset=24 (local.get $slot) (i32.load8_u offset=8 (local.get $node)))
  (i32.const 1))

;; Lua's allocator. Freed blocks of up to 512 bytes wait in a list for their size, which is several times faster than
;; free and malloc. They are given back when they add up to 4 MiB or memory runs out, so that any size can use them.

;; The heads of the lists, one for each eight bytes of size. A block's first word is the next block.
(global $spare_lists (mut i32) (i32.const 0))
(global $spare_bytes (mut i32) (i32.const 0))

(func $luaL_newstate (result i32)
  (if (i32.eqz (global.get $spare_lists))
    (then
      (global.set $spare_lists (call $malloc (i32.const 260)))
      (memory.fill (global.get $spare_lists) (i32.const 0) (i32.const 260))))
  (call $original.luaL_newstate))

(func $l_alloc (param $data i32) (param $block i32) (param $old_size i32) (param $size i32) (result i32)
  (local $list i32) (local $result i32)
  (if (i32.lt_s (local.get $size) (i32.const 0)) (then (return (i32.const 0))))
  (local.set $size (i32.and (i32.add (local.get $size) (i32.const 7)) (i32.const -8)))
  (if (i32.eqz (local.get $size))
    (then
      (if (i32.eqz (local.get $block)) (then (return (i32.const 0))))
      (local.set $size (i32.and (i32.add (local.get $old_size) (i32.const 7)) (i32.const -8)))
      (if (i32.gt_u (local.get $size) (i32.const 512)) (then (call $free (local.get $block)) (return (i32.const 0))))
      (local.set $list (i32.add (global.get $spare_lists) (i32.shr_u (local.get $size) (i32.const 1))))
      (i32.store (local.get $block) (i32.load (local.get $list)))
      (i32.store (local.get $list) (local.get $block))
      (global.set $spare_bytes (i32.add (global.get $spare_bytes) (local.get $size)))
      (if (i32.gt_u (global.get $spare_bytes) (i32.const 0x400000)) (then (call $free_spares)))
      (return (i32.const 0))))
  (if (i32.and (i32.eqz (local.get $block)) (i32.le_u (local.get $size) (i32.const 512)))
    (then
      (local.set $list (i32.add (global.get $spare_lists) (i32.shr_u (local.get $size) (i32.const 1))))
      (if (local.tee $result (i32.load (local.get $list)))
        (then
          (i32.store (local.get $list) (i32.load (local.get $result)))
          (global.set $spare_bytes (i32.sub (global.get $spare_bytes) (local.get $size)))
          (return (local.get $result))))))
  (if (local.tee $result (call $realloc (local.get $block) (local.get $size))) (then (return (local.get $result))))
  (call $free_spares)
  (call $realloc (local.get $block) (local.get $size)))

(func $free_spares
  (local $list i32) (local $block i32)
  (local.set $list (i32.add (global.get $spare_lists) (i32.const 256)))
  (loop $lists
    (if (local.tee $block (i32.load (local.get $list)))
      (then
        (i32.store (local.get $list) (i32.load (local.get $block)))
        (call $free (local.get $block))
        (br $lists)))
    (br_if $lists (i32.gt_u (local.tee $list (i32.sub (local.get $list) (i32.const 4))) (global.get $spare_lists))))
  (global.set $spare_bytes (i32.const 0)))

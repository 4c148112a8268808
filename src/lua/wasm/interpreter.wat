;; V8 optimises a function only for its later calls, so a long computation would stay in the slow first version of
;; the interpreter. The interpreter therefore leaves now and then, with its position saved, and is called again.

(global $wants_reentry (mut i32) (i32.const 0))

(func $luaV_execute (param $L i32) (param $frame i32)
  (local $stack i32)
  (local.set $stack (global.get $stack_pointer))
  (loop $again
    (call $original.luaV_execute (local.get $L) (local.get $frame))
    (if (global.get $wants_reentry)
      (then
        (global.set $wants_reentry (i32.const 0))
        (global.set $stack_pointer (local.get $stack))
        (local.set $frame (i32.load offset=20 (local.get $L)))
        (br $again)))))

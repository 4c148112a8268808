;; Positions, names and wording in error messages.

(import "host" "rewordError" (func $host.rewordError (param $L i32)))

;; In LuaJIT `return f()` gives up its frame even when f is written in C. Lua 5.4 keeps it, so it is hidden.
(func $is_tail_calling (param $frame i32) (result i32)
  (if (result i32) (i32.and (i32.load8_u offset=34 (local.get $frame)) (i32.const 2))
    (then (i32.const 0))
    (else (i32.eq
      (i32.and (i32.load (i32.sub (i32.load offset=16 (local.get $frame)) (i32.const 4))) (i32.const 127))
      (i32.const 69)))))

(func $lua_getstack (param $L i32) (param $level i32) (param $record i32) (result i32)
  (local $frame i32)
  (if (i32.lt_s (local.get $level) (i32.const 0)) (then (return (i32.const 0))))
  (local.set $frame (i32.load offset=20 (local.get $L)))
  (loop $up
    (if (i32.eq (local.get $frame) (i32.add (local.get $L) (i32.const 52))) (then (return (i32.const 0))))
    (if (local.get $level)
      (then
        (local.set $frame (i32.load offset=8 (local.get $frame)))
        (local.set $level (i32.sub (local.get $level) (i32.eqz (call $is_tail_calling (local.get $frame)))))
        (br $up))))
  (i32.store offset=104 (local.get $record) (local.get $frame))
  (i32.const 1))

;; The frame whose instruction gives a function its name.
(func $calling_frame (param $frame i32) (result i32)
  (local.set $frame (i32.load offset=8 (local.get $frame)))
  (select (i32.load offset=8 (local.get $frame)) (local.get $frame) (call $is_tail_calling (local.get $frame))))

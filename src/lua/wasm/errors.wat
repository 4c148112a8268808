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

;; Raises the value at the top. Unlike Lua's own, it lets the handler of an xpcall yield, as a fiber may anywhere.
;; The frame that failed is marked meanwhile, so that a resumed thread goes on with the error when it gets back there.
(func $luaG_errormsg (param $L i32)
  (local $frame i32) (local $slot i32) (local $handler i32)
  (local.set $frame (i32.load offset=20 (local.get $L)))
  ;; The frame of the xpcall itself outlives the error, and so would its mark.
  (if (i32.or (i32.eqz (i32.load offset=92 (local.get $L))) (i32.and (i32.load8_u offset=34 (local.get $frame)) (i32.const 16)))
    (then (call $original.luaG_errormsg (local.get $L))))
  (local.set $slot (i32.sub (i32.load offset=12 (local.get $L)) (i32.const 16)))
  (local.set $handler (i32.add (i32.load offset=28 (local.get $L)) (i32.load offset=92 (local.get $L))))
  (i64.store offset=16 (local.get $slot) (i64.load (local.get $slot)))
  (i32.store8 offset=24 (local.get $slot) (i32.load8_u offset=8 (local.get $slot)))
  (i64.store (local.get $slot) (i64.load (local.get $handler)))
  (i32.store8 offset=8 (local.get $slot) (i32.load8_u offset=8 (local.get $handler)))
  (i32.store offset=12 (local.get $L) (i32.add (local.get $slot) (i32.const 32)))
  (i32.store16 offset=34 (local.get $frame) (i32.or (i32.load16_u offset=34 (local.get $frame)) (i32.const 0x8000)))
  (call $luaD_call (local.get $L) (local.get $slot) (i32.const 1))
  (call $luaD_throw (local.get $L) (i32.const 2)))

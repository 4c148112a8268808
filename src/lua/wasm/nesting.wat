;; Some calls take more native stack than others, so their count alone does not keep it from running out.

(import "host" "hasStack" (func $host.hasStack (result i32)))

;; Runs for each call that is nested 200 deep or more. With the stack low, the count jumps to MAX_NESTED_CALLS: that
;; raises the error, and leaves a handler the usual few levels. Whoever catches the error puts the count back.
(func $luaE_checkcstack (param $L i32)
  (if (i32.lt_u (i32.load16_u offset=96 (local.get $L)) (i32.const 1000))
    (then (if (i32.eqz (call $host.hasStack)) (then (i32.store16 offset=96 (local.get $L) (i32.const 1000))))))
  (call $original.luaE_checkcstack (local.get $L)))

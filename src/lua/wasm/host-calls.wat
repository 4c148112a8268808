;; The bridge between Lua and the host. src/lua/layout.ts describes the structures that the offsets point into.

(import "host" "memory" (memory $memory 256))
(import "host" "call" (func $host.call (param $L i32) (param $id i32) (result i32)))
(import "host" "unwind" (func $host.unwind))

;; The C function behind every host function. Its upvalue says which one it is.
(func $host_function (param $L i32) (result i32)
  (local $outcome i32) (local $frame i32)
  (local.set $outcome (call $host.call (local.get $L) (i32.load offset=16 (call $running_closure (local.get $L)))))
  (if (i32.ge_s (local.get $outcome) (i32.const 0)) (then (return (local.get $outcome))))
  (if (i32.or (i32.ne (local.get $outcome) (i32.const -1)) (i32.ne (i32.load offset=96 (local.get $L)) (i32.const 1)))
    (then (return (call $finish_host_call (local.get $L) (local.get $outcome)))))
  ;; A fiber parks, with only the interpreter between here and lua_resume. This does what lua_yieldk does, but gets
  ;; there by returning, which is many times faster than an exception.
  (call $lua_pushlightuserdata (local.get $L) (i32.const 1))
  (local.set $frame (i32.load offset=20 (local.get $L)))
  (i32.store8 offset=6 (local.get $L) (i32.const 1))
  (i32.store offset=16 (local.get $frame) (i32.const 199))
  (i32.store offset=28 (local.get $frame) (i32.const 1))
  (global.set $is_returning_to_resume (i32.const 1))
  (i32.const 0))

(global $is_returning_to_resume (mut i32) (i32.const 0))

(func $finish_c_call (param $L i32) (param $frame i32) (param $results i32)
  (if (i32.eqz (global.get $is_returning_to_resume))
    (then (call $luaD_poscall (local.get $L) (local.get $frame) (local.get $results)))))

;; Runs in place of a host function that yielded, once its thread is resumed.
(func $host_continuation (param $L i32) (param $status i32) (param $context i32) (result i32)
  (call $finish_host_call (local.get $L) (call $host.call (local.get $L) (i32.const 0))))

;; Yields and raises from here, after the host has returned, so that no JavaScript frame has to be unwound.
(func $finish_host_call (param $L i32) (param $outcome i32) (result i32)
  (if (i32.ge_s (local.get $outcome) (i32.const 0)) (then (return (local.get $outcome))))
  (if (i32.eq (local.get $outcome) (i32.const -2)) (then (return (call $lua_error (local.get $L)))))
  ;; By this value coroutine.resume knows that the whole fiber is parking, and passes the yield on.
  (call $lua_pushlightuserdata (local.get $L) (i32.const 1))
  (call $lua_yieldk (local.get $L) (i32.const 1) (i32.const 0) (i32.const 199)))

(func $running_closure (param $L i32) (result i32)
  (i32.load (i32.load (i32.load offset=20 (local.get $L)))))

;; Function pointers 198 to 204.
(elem (i32.const 198) func $host_function $host_continuation $type $math_floor $math_ceil $math_max $math_min)

;; Lua's setjmp and longjmp, with WebAssembly's own exception handling in place of a round trip through JavaScript.
(global $is_unwinding (mut i32) (i32.const 0))

(func $longjmp (param $buffer i32) (param $value i32)
  (global.set $is_unwinding (i32.const 1))
  (call $host.unwind))

(func $luaD_rawrunprotected (param $L i32) (param $body i32) (param $data i32) (result i32)
  (local $stack i32) (local $jump i32) (local $c_calls i32)
  (local.set $stack (global.get $stack_pointer))
  (global.set $stack_pointer (local.tee $jump (i32.sub (local.get $stack) (i32.const 176))))
  (local.set $c_calls (i32.load offset=96 (local.get $L)))
  (i32.store (local.get $jump) (i32.load offset=48 (local.get $L)))
  (i32.store offset=160 (local.get $jump) (i32.const 0))
  (i32.store offset=48 (local.get $L) (local.get $jump))
  (try
    (do (call_indirect (param i32 i32) (local.get $L) (local.get $data) (local.get $body)))
    (catch_all
      ;; Anything else is the native stack running out, or the like: Lua gets it as a memory error.
      (if (i32.eqz (global.get $is_unwinding)) (then (i32.store offset=160 (local.get $jump) (i32.const 4))))
      (global.set $is_unwinding (i32.const 0))))
  (i32.store offset=48 (local.get $L) (i32.load (local.get $jump)))
  (i32.store offset=96 (local.get $L) (local.get $c_calls))
  (global.set $stack_pointer (local.get $stack))
  (i32.or (i32.load offset=160 (local.get $jump)) (global.get $is_returning_to_resume))
  (global.set $is_returning_to_resume (i32.const 0)))

;; These spare the host the BigInt that a 64-bit argument or result would cost.
(func (export "raw_get_index") (param $L i32) (param $table i32) (param $key f64) (result i32)
  (call $lua_rawgeti (local.get $L) (local.get $table) (i64.trunc_sat_f64_s (local.get $key))))

(func (export "raw_set_index") (param $L i32) (param $table i32) (param $key f64)
  (call $lua_rawseti (local.get $L) (local.get $table) (i64.trunc_sat_f64_s (local.get $key))))

(func (export "raw_length") (param $L i32) (param $index i32) (result f64)
  (f64.convert_i64_u (call $lua_rawlen (local.get $L) (local.get $index))))

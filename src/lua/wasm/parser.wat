;; In LuaJIT `goto` is a keyword only where it starts a statement and a name follows it.
;; Token 265 is `goto`, 288 is none, and 291 a name. The lexer has its token at 16, and the one after it at 32.

(func $llex (param $lexer i32) (param $value i32) (result i32)
  (local $token i32)
  (local.set $token (call $original.llex (local.get $lexer) (local.get $value)))
  (select (i32.const 291) (local.get $token) (i32.eq (local.get $token) (i32.const 265))))

(func $statement (param $lexer i32)
  (block $plain
    (br_if $plain (i32.ne (i32.load offset=16 (local.get $lexer)) (i32.const 291)))
    ;; A short string knows which reserved word it is: `goto` is the tenth.
    (br_if $plain (i32.ne (i32.load8_u offset=6 (i32.load offset=24 (local.get $lexer))) (i32.const 10)))
    (if (i32.eq (i32.load offset=32 (local.get $lexer)) (i32.const 288))
      (then (i32.store offset=32 (local.get $lexer)
        (call $llex (local.get $lexer) (i32.add (local.get $lexer) (i32.const 40))))))
    (br_if $plain (i32.ne (i32.load offset=32 (local.get $lexer)) (i32.const 291)))
    (i32.store offset=16 (local.get $lexer) (i32.const 265)))
  (call $original.statement (local.get $lexer)))

;; Bytes from 128 up are letters, so that names may be in UTF-8. The classes of bytes start at 9521.
(data (i32.const 9649)
  "\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01"
  "\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01"
  "\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01"
  "\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01\01")

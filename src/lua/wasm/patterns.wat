;; The parts of Lua's string library that kernel/gsub.ts builds on.

(export "match" (func $match))
(export "push_onecapture" (func $push_onecapture))
(export "str_gsub" (func $str_gsub))

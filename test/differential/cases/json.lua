local case = require('case')

case.lines[==[
json = require('json')
function why(...) return tostring(select(2, pcall(...))) end
json.encode('a/b\0\1\8\9\10\12\13\127\255"\\é')
json.encode({1/0, -1/0, 0/0, 1e100, 2^53, 2^63, 2^64, -2^63, 0.1, 1e14, 1e15, 1/3, 1ULL, -1LL, 1e-5, 1.5e-4, 1234567890123.25})
json.encode(nil), json.encode(true), json.encode({}), json.encode({a = {1, json.NULL}}), json.encode({1, nil, 3})
json.encode({[0] = 1}), json.encode({[100] = 1}), json.encode({[1ULL] = 1})
json.encode(setmetatable({}, json.map_mt)), json.encode(setmetatable({1}, {__serialize = 'map'}))
json.encode(setmetatable({}, {__serialize = function() return {'x'} end}))
json.encode({require('decimal').new('1.10'), box.tuple.new({1, {a = 2}}), box.error.new(10, 'x')})
why(json.encode, print), why(json.encode, {[true] = 1}), why(json.encode, {[1.5] = 1}), why(json.encode, require('uuid').NULL)
why(json.encode, {[100] = 1}, {encode_sparse_convert = false}), why(json.encode, 0/0, {encode_invalid_numbers = false})
json.encode(print, {encode_invalid_as_nil = true}), json.encode(require('uuid').NULL, {encode_use_tostring = true})
why(json.encode, {{{1}}}, {encode_max_depth = 2}), json.encode({{{1}}}, {encode_max_depth = 2, encode_deep_as_nil = true})
json.encode(1/3, {encode_number_precision = 3}), json.encode(1/3, {encode_number_precision = 20}), json.encode(1/3)
json.encode(1234.5, {encode_number_precision = 2}), json.encode(2.5, {encode_number_precision = 1})
own = json.new() own.cfg({encode_number_precision = 2})
own.encode(1/3), json.encode(1/3), own.cfg.encode_number_precision, json.cfg
local x = json.encode() return x
local x = json.decode({}) return x
json.decode('{"a": [1, 2.5, -3e2, true, null], "b": {"c": "\\u00e9\\ud83d\\ude00\\n\\/\\u0000\255"}}')
json.decode('[99999999999999, 100000000000000, -100000000000000, 18446744073709551616, -9223372036854775809, 1., -0, 1E2]')
json.decode('[inf, -inf, nan]'), json.decode(1), json.decode('"a\nb"')
json.encode(json.decode('[{}, []]')), json.encode(json.decode('{}', {decode_save_metatables = false}))
why(json.decode, 'nan', {decode_invalid_numbers = false}), why(json.decode, '[[1]]', {decode_max_depth = 1})
]==]

for _, text in ipairs({
    '', ' ', '{', '[1,', '[1,]', '{"a"}', '{"a":}', '{"a":1,}', '{1:2}', '1 2', '1 1.5', '1 true', '1 null', 'nul', '"a',
    '"\\x"', '"\\u12"', '"\\ud800"', '01', '+1', '-', '.5', '0x10', 'Infinity', 'NaN', '[1 2]', '{"a":1 "b":2}',
    '\n\n  [1,\n x]', '\0a', '"a\0b"', '1e', '[}', '"\\', '-01', '[-]', '1.e', ('['):rep(129),
}) do
    case(('decode %q'):format(text:sub(1, 20)), function() return pcall(json.decode, text) end)
end

local case = require('case')

case.lines[==[
yaml = require('yaml')
function why(...) return select(2, pcall(...)) end
function flow(value) return setmetatable(value, {__serialize = 'seq'}) end
yaml.encode(1), yaml.encode(''), yaml.encode(nil), yaml.encode(true), yaml.encode({}), yaml.encode({{}}), yaml.encode({a = {}})
yaml.encode({{1, {2}}, {a = {1, {b = {c = 1}}}}, {1, nil, 3}, {[100] = 1}, {[1.5] = 1}, {[true] = 1}})
yaml.encode({1/0, -1/0, 0/0, 1e100, 2^53, 2^63, 2^64, -2^63, 0.1, 1e14, 1/3, 1ULL, -1LL})
yaml.encode({[{1}] = {2}}), yaml.encode({[{}] = 2}), yaml.encode({[('k'):rep(129)] = 1}), yaml.encode(flow({{[{1}] = 2}}))
local shared, empty = {1}, {} return yaml.encode({shared, empty, {shared}, {k = empty}})
local loop = {} loop[1] = loop return yaml.encode(loop)
why(yaml.encode, print), why(yaml.encode, require('uuid').NULL), why(yaml.encode), why(yaml.encode, 1, 2)
yaml.encode({require('decimal').new('1.10'), box.error.new(10, 'x'), box.tuple.new({1, 'a', {a = 'b'}, box.NULL})})
for _, hint in ipairs({'map', 'mapping', 'seq', 'sequence', 'array', 'other'}) do print(why(yaml.encode, setmetatable({'a', {'b'}}, {__serialize = hint}))) end
yaml.encode({k = {flow(require('fun').range(1000, 1050):totable())}})
yaml.encode({1}, {tag_handle = '!push!', tag_prefix = 'tag:x'}), why(yaml.encode, 1, {tag_handle = '!push!'})
own = yaml.new() own.cfg({encode_use_tostring = true, encode_number_precision = 3})
own.encode({require('uuid').NULL, 1/3})
yaml.decode('[1, 1.5, 1e3, 0x10, 010, 0o7, 1_0, ~, null, Null, yes, no, on, True, true, .inf, inf, "1", \'true\', +1]')
yaml.decode('[!!str 1, !!int "1", !!float 1, !!bool yes, !!bool x, !!binary YQ==, !other 1, !!null x]')
yaml.decode('[18446744073709551615, -9223372036854775808, 100000000000000, 99999999999999999999]')
yaml.decode('a:\nb:\n- \n- |\n x\n y\n- >\n x\n y\nb2: {<<: 1}\nc: 1\nc: 2')
yaml.decode('--- 1\n--- 2\n')
yaml.decode('')
yaml.encode({'0x1f.8', '0x1p2', '0x.'}), yaml.decode('[0x1f.8, -0x1p2, 0x.]')
yaml.decode('a:\n  b: {x: [1,\n2],\n y: "p\n\nq"}\nc: \'r\ns\''), (pcall(yaml.decode, 'a: [1,\nb: 2'))
yaml.decode('---\n...\n'), yaml.decode(1)
local list = yaml.decode('[&a [1], *a]') return list[1] == list[2]
yaml.encode(yaml.decode('a:\n- 1\n- x: y'))
yaml.decode('%TAG !push! tag:x\n--- 1\n...\n', {tag_only = true})
yaml.decode('1', {tag_only = true}), why(yaml.decode), why(yaml.decode, '1', 1), why(yaml.decode, '*x')
(pcall(yaml.decode, 'a: b: c')), (pcall(yaml.decode, '[1')), (pcall(yaml.decode, '"a')), (pcall(yaml.decode, '\255'))
]==]

-- Every place where a string can stand, for seeded mixtures of the pieces that decide its style and its folding.
local PIECES = {
    'word', 'a longer run of words', ' ', ' ', '\n', '\n\n', ':', '#', '-', '?', "'", '"', '\\', '\t', '\0', ',', '[', '---', '1',
    '.5', 'e3', 'no', 'null', '~', 'inf', '0x1f', 'é', '😀', '\226\128\168', '\194\133', '\255', ('x'):rep(70), '!', '|',
}
local seed = 1
local function pick(count)
    seed = seed * 16807 % 2147483647
    return seed % count + 1
end

local outputs = {}
for round = 1, 1500 do
    local text = ''
    for _ = 1, pick(pick(12)) do text = text .. PIECES[pick(pick(#PIECES))] end
    outputs[#outputs + 1] = yaml.encode(text) .. yaml.encode({text, {[text] = text}, flow({text, {[text] = {text}}})})
    if round % 100 == 0 then
        case('strings up to ' .. round, function() return require('digest').md5_hex(table.concat(outputs)) end)
        outputs = {}
    end
end

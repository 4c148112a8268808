local case = require('case')

case.lines[==[
uuid = require('uuid')
function why(...) return select(2, pcall(...)) end
u = uuid.fromstr('00112233-4455-6677-8899-AABBCCDDEEFF')
u, u:str(), u:bin():hex(), u:bin('b'):hex(), u:bin('l'):hex(), u:bin('n'):hex(), u:bin('host'):hex(), u:isnil(), uuid.NULL:isnil(), uuid.frombin(u:bin()) == u, uuid.frombin(u:bin('b'), 'b'), u == 1, u == u:str(), u.time_low, u.clock_seq_low, uuid.fromstr('x'), #uuid.str(), #uuid.bin(), type(uuid()), u == nil
why(uuid.fromstr), why(uuid.frombin, 'x'), why(uuid.frombin), why(u.bin, u, 'x'), why(u.str), why(u.bin), why(u.isnil), why(function() return u.zz end)
msgpack = require('msgpack')
msgpack.encode(u), (msgpack.decode(msgpack.encode(u))), uuid.new() == uuid.new()
]==]

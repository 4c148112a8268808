local case = require('case')

buffer, ffi, fio, msgpack, socket = require('buffer'), require('ffi'), require('fio'), require('msgpack'), require('socket')

function holding(bytes)
    local made = buffer.ibuf()
    ffi.copy(made:alloc(#bytes), bytes, #bytes)
    return made
end

function content(ibuf) return ffi.string(ibuf.rpos, ibuf:size()) end
function sizes(ibuf) return ibuf:size(), ibuf:pos(), ibuf:pos() + ibuf:size() + ibuf:unused() == ibuf:capacity() end

-- Calls a decoder on bytes in a buffer, and gives the value, how far it read and the type of the new position.
function decoded(name, bytes, ...)
    local ibuf = holding(bytes)
    local value, position = msgpack[name](ibuf.rpos, ...)
    return value, position - ibuf.rpos, ffi.typeof(position)
end

case.lines([==[
buffer.READAHEAD, ffi.typeof(buffer.IBUF_SHARED), ffi.sizeof('struct ibuf')
b = buffer.ibuf() return type(b), b, ffi.typeof(b), b.rpos == nil, b.start_capacity, b:capacity(), sizes(b)
ffi.typeof(b:reserve(10)), b:unused() >= buffer.READAHEAD, sizes(b)
ffi.copy(b:alloc(5), 'hello', 5) return content(b), sizes(b)
ffi.string(b:checksize(2), 2), ffi.string(b:read(2), 2), content(b), sizes(b)
b:read(4)
b:checksize(4)
b:reserve(b:unused() + 1) return content(b), sizes(b)
b:read(1) b:alloc(100000) return content(b):sub(1, 2), sizes(b)
b:reset() return sizes(b)
b:recycle() return b.buf == nil, sizes(b)
b:alloc(3ULL) b.wpos = b.wpos - 1 b.rpos = b.rpos + 1 return sizes(b)
b:__serialize()
buffer.ibuf(2 ^ 20):unused() >= 2 ^ 20
buffer.ibuf('1')
b.size()
b.alloc({}, 1)
b.other
b:reserve(2 ^ 50)
b = buffer.IBUF_SHARED b:reset() msgpack.encode('shared', b) return content(b)
b = holding('kept') collectgarbage() for _ = 1, 50 do holding('lost') end collectgarbage() return content(b)
p = buffer.static_alloc('int', 2) p[1] = 7 return ffi.typeof(p), p[1]
ffi.typeof(buffer.static_alloc('char', 100000))
buffer.reg1.u32, buffer.reg2.u32 = 258, 3 return buffer.reg1.ac[0], buffer.reg_array[1].ai[0], ffi.sizeof(buffer.reg1)

b = buffer.ibuf() return msgpack.encode({1, 'a'}, b), msgpack.encode(box.tuple.new(2), b), content(b)
msgpack.encode(('x'):rep(70000), b), b:size(), content(b):sub(1, 12)
msgpack.new().encode(1, b)
msgpack.encode(1, b.rpos)
msgpack.encode(1, nil)
decoded('decode', '\x92\1\xa1a\7', 5)
decoded('decode', '\x92\1\xa1a\7', 3)
decoded('decode', '\1', 0)
decoded('decode', '\1', -1)
decoded('decode', '\xdd\255\255\255\255', 5)
decoded('decode_unchecked', '\x81\xa1k\xc0\7')
decoded('decode_unchecked', msgpack.encode(('x'):rep(70000))) == ('x'):rep(70000)
text = '\xcd\1\2' p = ffi.cast('const char *', text) v, q = msgpack.decode(p, 3) return v, q - p, ffi.typeof(q)
msgpack.decode(p)
msgpack.decode(p, 3ULL)
msgpack.decode(ffi.cast('void *', p), 3)
msgpack.decode(ffi.cast('unsigned char *', p), 3)
msgpack.decode(ffi.new('char[1]'), 1)
msgpack.decode_unchecked(1ULL)
q, v = msgpack.ibuf_decode(p) return v, q - p, ffi.typeof(q)
msgpack.ibuf_decode(buffer.ibuf().rpos)
decoded('decode_array_header', '\x93', 1)
decoded('decode_array_header', '\xdd\0\1\0\0', 5)
decoded('decode_array_header', '\xdc\0\1', 2)
decoded('decode_array_header', '\x80', 1)
decoded('decode_array_header', '\x90', 0)
decoded('decode_array_header', '\x90')
decoded('decode_map_header', '\xde\1\0', 3)
decoded('decode_map_header', '\xdf\0', 2)
decoded('decode_map_header', '\x90', 1)
msgpack.decode_map_header('\x80', 1)

file = fio.open('data', {'O_RDWR', 'O_CREAT'}, tonumber('644', 8)) b = holding('0123456789')
file:write(b.rpos, 6), file:pwrite(b.rpos + 8, 2, 1), file:write(7ULL), file:pread(20)
b:reset() return file:pread(b:reserve(20), 20, 2), ffi.string(b.wpos, 4)
file:seek(0) return file:read(b.wpos, 3), ffi.string(b.wpos, 3), file:read(b.wpos), file:read(b.wpos, 1)
a = ffi.new('char[4]') return file:pread(a + 0, 3), ffi.string(a)
file:close() return (file:read(b.wpos, 1)), (file:write(b.wpos, 1))

server = socket('AF_UNIX', 'SOCK_STREAM', 0) server:bind('unix/', 's') server:listen()
near = socket.tcp_connect('unix/', 's') far = server:accept() far:nonblock(true) b = holding('hello')
far:sysread(a, 4), far:errno() == require('errno').EAGAIN
near:syswrite(b.rpos, 4), far:readable(), far:sysread(a, 3), ffi.string(a), far:sysread(a, 0), far:sysread(b.rpos, 5), content(b)
near:syswrite(b.rpos)
near:close() return far:readable(), far:sysread(a, 4)
]==])

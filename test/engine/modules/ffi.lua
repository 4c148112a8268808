-- Does what would crash or damage Tarantool, and what the bundled engine leaves out. Prints "name: outcome" for each.
local ffi = require('ffi')
local C, new, cast = ffi.C, ffi.new, ffi.cast

ffi.cdef([[
    struct pair { int first[2], second; };
    struct packet { int size; char bytes[1]; };
    union either { int a; float b; };
    void *calloc(size_t, size_t); int abs(union either); int box_insert(void);
    void qsort(void *, size_t, size_t, int (*)(void *, void *));
    int fork(void), kill(int, int), pause(void), alarm(int), vfork(void), waitpid(int, int *, int);
]])

local function try(name, body)
    print(name .. ': ' .. tostring((select(2, pcall(body)))):gsub('^.-:%d+: ', ''))
end

local function exit_code_of(child)
    local pid, status = C.fork(), new('int[1]')
    if pid == 0 then
        -- A child that hangs must not outlive the test.
        C.alarm(50)
        child()
    end
    C.waitpid(pid, status, 0)
    return status[0] / 256
end

try('read NULL', function() return cast('int *', 0)[100000] end)
try('write NULL', function() new('struct pair *').second = 1 end)
try('NULL string', function() return ffi.string(nil) end)
try('copy to NULL', function() ffi.copy(box.NULL, 'a') end)
try('call NULL', function() new('void (*)(void)')() end)
try('invalid pointer', function() return cast('int *', -1)[0] end)
try('past the end', function() return new('int[2]')[2] end)
try('before the start', function() new('int[?]', 2)[-1] = 1 end)
try('past a member', function() new('struct pair').first[2] = 1 end)
try('past by pointer', function() (new('int[2]') + 1)[1] = 1 end)
try('past by cast', function() cast('struct pair *', new('char[11]')).second = 1 end)
try('past by reference', function() cast('struct pair *', new('char[20]'))[1].second = 1 end)
try('past a string', function() cast('char *', 'ab')[3] = 1 end)
try('long copy', function() ffi.copy(new('char[2]'), 'ab') end)
try('long fill', function() ffi.fill(new('char[2]') + 1, 2) end)
try('long string', function() return ffi.string(new('char[2]'), 3) end)
try('negative length', function() return ffi.string(new('char[2]') + 1, -1) end)
try('long table', function() return new('int[?]', 1, {1, 2}) end)
try('unended string', function() return ffi.string(new('char[2]', 97)) end)

try('open-ended struct', function()
    local packet = cast('struct packet *', C.calloc(1, 100))
    packet.bytes[50] = 7
    return packet.bytes[50]
end)

try('owner kept', function()
    local owners = setmetatable({new('int[2]', 5)}, {__mode = 'v'})
    local pointer = cast('int *', owners[1]) + 1
    collectgarbage()
    return owners[1] ~= nil and pointer[0]
end)

try('failing finalizer', function()
    ffi.gc(new('int[1]'), function() error('cannot let go') end)
    collectgarbage()
    return 'goes on'
end)

try('yielding callback', function() C.qsort(new('int[2]'), 2, 4, function() require('fiber').yield() end) end)

local server = require('socket').tcp_server('unix/', './parent.sock', print)
try('exiting child', function() return exit_code_of(function() os.exit(3) end) end)
try("parent's socket", function() return require('fio').path.exists('parent.sock') end)
server:close()

try('yielding child', function() return exit_code_of(function() require('fiber').sleep(1000) end) end)

try('complex', function() return ffi.typeof('complex double') end)
try('vector', function() return ffi.typeof('int __attribute__((vector_size(16)))') end)
try('long double', function() return new('long double[1]')[0] end)
try('union by value', function() return C.abs({1}) end)
try('tuple memory', function() return ffi.string(box.tuple.new({1}), 1) end)
try('decimal memory', function() return new('decimal_t') end)
try('C API', function() return C.box_insert end)
try('C API address', function() return cast('void *', C.box_txn) end)
try('signalled child', function()
    local pid, status = C.fork(), new('int[1]')
    if pid == 0 then
        C.alarm(20)
        while true do C.pause() end
    end
    C.kill(pid, 15)
    C.waitpid(pid, status, 0)
    return status[0]
end)
try('vfork', function() return C.vfork() end)

local case = require('case')
ffi, errno = require('ffi'), require('errno')
C, new, cast = ffi.C, ffi.new, ffi.cast

ffi.cdef([[
    size_t strlen(const char *); char *strchr(const char *, int); char *getenv(const char *);
    int abs(int); long labs(long); unsigned long strtoul(const char *, char **, int); int toupper(int);
    double pow(double, double); float fabsf(float); uint16_t htons(uint16_t);
    void *malloc(size_t), *calloc(size_t, size_t), free(void *);
    int close(int), fileno(struct FILE *), fputs(const char *, void *), printf(const char *, ...);
    int sscanf(const char *, const char *, ...);
    size_t length_of(const char *) asm("strlen");
    typedef struct { int quot, rem; } div_t; div_t div(int, int);
    typedef struct { long quot, rem; } ldiv_t; ldiv_t ldiv(long, long);
    struct in_addr { uint32_t s_addr; }; char *inet_ntoa(struct in_addr);
    struct timeval { long tv_sec, tv_usec; }; int gettimeofday(struct timeval *, void *);
    typedef int (*order_t)(const int *, const int *); void qsort(void *, size_t, size_t, order_t);
    extern int opterr;
    int fork(void), alarm(int), waitpid(int, int *, int), execv(const char *, const char **); void _exit(int);
    int kill(int, int);
    int nowhere_to_be_found(void);
]])

function format(...)
    local text = new('char[100]')
    return ffi.string(text, C.snprintf(text, 100, ...))
end

function sorted(order)
    local numbers = new('int[3]', 2, 3, 1)
    C.qsort(numbers, 3, 4, order)
    return numbers[0], numbers[1], numbers[2]
end

function exit_code_of(child)
    local pid, status = C.fork(), new('int[1]')
    if pid == 0 then
        -- A child that hangs must not outlive the test.
        C.alarm(50)
        child()
        C._exit(99)
    end
    C.waitpid(pid, status, 0)
    return status[0] / 256
end

case('a child that ends is reaped without being waited for', function()
    local pid = C.fork()
    if pid == 0 then C._exit(0) end
    while C.kill(pid, 0) == 0 do require('fiber').sleep(0.01) end
    return C.waitpid(pid, nil, 0)
end)

case.lines([==[
type(C), type(C.strlen), C.strlen, ffi.typeof(C.strchr), C.strlen == C.strlen, C.strlen == C.length_of, C.strlen ~= nil
C.strlen('four'), C.length_of(''), C.abs(-3.9), C.labs(-2LL ^ 62), C.toupper(cast('char', 97)), C.abs(true), C.htons(1)
C.pow(2, 0.5), C.fabsf(-0.1), C.pow(2LL, 3), select('#', C.free(nil))
ffi.string(C.strchr('hello', 108)), C.strchr('hello', 122), C.getenv('NO_SUCH_VARIABLE') == nil
local text, rest = '18446744073709551615 left', new('char *[1]') return C.strtoul(text, rest, 10), ffi.string(rest[0])
C.setenv('FROM_FFI', 'yes', 1), os.getenv('FROM_FFI'), C.getpid() == require('tarantool').pid()
C.strlen()
C.strlen('a', 'b')
C.strlen(1)
C.abs('1')
C.abs(nil)
C.strlen(new('int[1]'))
C.gettimeofday('text', nil)
C.undeclared
C.div_t
C[1]
(select(2, pcall(function() return C.nowhere_to_be_found end)):match('undefined symbol: .*'))
C.strlen = 1
local before = C.opterr C.opterr = 7 return before, C.opterr, C.environ[0] ~= nil
cast('int (*)(int)', C.abs)(-1), cast('int (*)(int)', cast('void *', C.abs))(-2), new('struct { int (*f)(int); }', C.abs).f(-3)

-- errno
C.close(-1), ffi.errno(), errno(), errno() == errno.EBADF
ffi.errno(2), ffi.errno(), errno.strerror(), C.abs(1), ffi.errno()

-- Varargs and structs
format('%s %g %d %lld %llu %c', 'a', 1.5, cast('int', -2), -3LL, -1ULL, cast('char', 65))
format('%g %d %s %p', cast('float', 0.5), true, new('char[3]', 'hi'), nil), format('plain')
local number, word = new('int[1]'), new('char[8]') return C.sscanf('12 ab', '%d %7s', number, word), number[0], ffi.string(word)
local short, long = C.div(7, 2), C.ldiv(-2LL ^ 62 - 1, 2) return short.quot, short.rem, long.quot, long.rem
ffi.string(C.inet_ntoa(new('struct in_addr', 0x0100007f))), ffi.string(C.inet_ntoa({0x04030201}))
local now = new('struct timeval') return C.gettimeofday(now, nil), math.abs(tonumber(now.tv_sec) - os.time()) < 60

-- Memory of the C library
local p = ffi.gc(cast('struct timeval *', C.calloc(3, 16)), C.free) p[2].tv_usec = 5 p[1] = p[2] return p[1].tv_usec, p.tv_sec
local size = 40 * 2 ^ 20 local p = cast('char *', C.malloc(size)) ffi.fill(p, size, 97) p[size - 1] = 0 local n = #ffi.string(p) C.free(p) return n
collectgarbage()

-- Files
C.fileno(io.stdin), C.fileno(io.stdout), C.fileno(io.stderr)
local file = io.tmpfile() file:write('a') C.fputs('b', file) file:write('c') file:seek('set') return file:read('*a')
io.write('from Lua, ') C.printf('from %s, ', 'C')

-- Callbacks
sorted(function(a, b) return a[0] - b[0] end)
order = cast('order_t', function(a, b) return b[0] - a[0] end) return sorted(order)
order:set(function(a, b) return C.abs(a[0] - 2) * 2 + a[0] / 3 - C.abs(b[0] - 2) * 2 end) return (sorted(order))
order:free() return order == nil
order:free()
cast('double (*)(double, int64_t, bool, const char *)', function(...) seen = {...} return 0.5 end)(1.5, 2, true, nil), seen
sorted(function() error('from inside', 0) end)
(select(2, pcall(sorted, function() return 'text' end)):match('cannot.*'))

-- Libraries and processes
ffi.load('libm.so.6').pow(3, 2), ffi.load('libm.so.6', true).fabsf(-1)
pcall(ffi.load, 'no-such-library')
local script = io.open('./libscript.so', 'w') script:write('/* GNU ld script, which names the real library */\n', (' '):rep(64), '\nGROUP ( libm.so.6 )\n') script:close()
ffi.load(require('fio').abspath('libscript.so')).pow(2, 3)
exit_code_of(function() C._exit(3) end)
exit_code_of(function() C.execv('/bin/sh', new('const char *[4]', 'sh', '-c', 'exit 4', nil)) end)
exit_code_of(function() for n = 1, 20000 do require('json').encode({n, new('int', n)}) end C._exit(5) end)

-- Tarantool's own functions
box.cfg({feedback_enabled = false, wal_mode = 'none', log = 'calls.log'})
C.box_txn(), C.box_txn_id(), C.box_txn, C.S_WARN, C.log_level
C.box_txn_begin(), C.box_txn(), C.box_txn_id() > 0, C.box_txn_begin(), box.error.last().code, box.rollback()
C.box_schema_version() == box.internal.schema_version(), C.box_index_len(box.schema.SCHEMA_ID, 0) == box.space._schema:len()
C.box_index_len(9999, 0), box.error.last(), C.box_index_bsize(box.schema.SCHEMA_ID, 9), box.error.last()
tuple, bytes = box.tuple.new({1, 'ab'}), new('char[40]') return C.box_tuple_field_count(tuple), C.box_tuple_bsize(tuple)
C.box_tuple_to_buf(tuple, bytes, 2), ffi.string(bytes), C.box_tuple_to_buf(tuple, bytes, 40), ffi.string(bytes)
math.abs(C.clock_realtime() - os.time()) < 60, math.abs(C.fiber_time() - os.time()) < 60, C.tarantool_uptime() >= 0
ffi.typeof(C.clock_monotonic64()), ffi.typeof(C.fiber_clock64()), type(C.clock_thread()), C.guava(12345, 10), C.PMurHash32(13, 'abcde', 5)
id = new('struct tt_uuid') return C.tt_uuid_is_nil(id), C.tt_uuid_create(id), C.tt_uuid_is_nil(id), C.tt_uuid_is_equal(id, id)
C.tt_uuid_from_string('00112233-4455-6677-8899-aabbccddeeff', id), C.tt_uuid_to_string(id, bytes), ffi.string(bytes), C.tt_uuid_from_string('a', id)
C._say(C.S_CRIT, 'app.lua', 7, nil, '%s %d', 'said', cast('int', 1)) C._say(C.S_DEBUG, 'app.lua', 8, nil, 'said too softly')
local said = {} for line in io.lines('calls.log') do said[#said + 1] = line:match('C> said.*') or line:match('softly') end return said
C.box_txn(1)

-- Cdata in tuples and keys
space = box.schema.space.create('measures') space:create_index('primary', {parts = {1, 'double'}}) space:create_index('small', {parts = {2, 'integer'}})
space:insert({cast('double', 1), cast('int8_t', -1), new('bool', true), cast('float', 0.5), new('void *')})
space:insert({2, 2})
space:insert({cast('float', 2), 2})
space:get(cast('double', 1)), space:get({cast('double', 1)}), space.index.small:select(cast('short', -1)), space:count(cast('double', 1))
space:update(cast('double', 1), {{'+', cast('int', 2), cast('uint8_t', 3)}, {'=', 3, cast('double', 4)}})
space:select({}, {limit = cast('uint64_t', 1)})
#space:select(new('void *')), require('decimal').new(cast('int', 3)) + cast('double', 0.5)
require('console').eval("new('int', 1), new('char *'), ffi.typeof('int')")
space:insert({cast('double', 3), new('char[1]')})
]==])
os.exit()

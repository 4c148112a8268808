local case = require('case')
ffi = require('ffi')
-- An anonymous struct is named by a number that differs from run to run.
function name(...) return (tostring(ffi.typeof(...)):gsub('%d%d+>', 'N>')) end
function names(text)
    local found = {}
    for declaration in text:gmatch('[^;]+') do found[#found + 1] = name(declaration) end
    return unpack(found)
end
function layout(ctype, ...)
    local found = {ffi.sizeof(ctype), ffi.alignof(ctype)}
    for _, field in ipairs({...}) do found[#found + 1] = table.concat({ffi.offsetof(ctype, field)}, ':') end
    return unpack(found)
end

case.lines([==[
names('char; signed char; unsigned char; short int; unsigned short; signed; unsigned; long; long long int; unsigned long')
names('int8_t; uint16_t; int32_t; uint64_t; size_t; ssize_t; intptr_t; wchar_t; __int64; pid_t; time_t; va_list')
names('bool; _Bool; float; double; long double; void; int const; volatile const int; unsigned const char')
names('char *; const char *; char const *const *; char *restrict; int &; void **; const struct tuple *')
names('int[3]; int[]; int[?]; int[2][3]; const int[2]; int *[3]; int (*)[3]; int (&)[3]; char *(*[2])[4]')
names('int(int); int (*)(int, ...); void (*[2])(void); char *(*)(int (*)(void)); int (__cdecl *)(int a, char b[])')
names('char[1 + 2 * 3]; char[(1 + 2) * 3]; char[1 << 4 | 1]; char[0x10 - 010]; char[sizeof(long) / 3]; char[7 % 4]')
names("char[1 ? 2 : 3]; char[!0 + ~0 + 2]; char[3 > 2 && 1 != 1 || 5]; char['a']; char[(char)258]; char[4U]")
name('struct { int a; }'), name('union { int a; }'), name('enum { UNNAMED }')
name('$ *', ffi.typeof('int')), name('$[$]', 1ULL, 4), name('int[$][$]', 2, 3)
layout(ffi.typeof('struct { char $; $ $; }', 'a', ffi.typeof('double'), 'b'), 'a', 'b')
ffi.typeof('$ *')
ffi.typeof('int', 1)
ffi.typeof('$', {})
ffi.typeof('nothing')
ffi.typeof('struct nothing')
ffi.typeof('struct nothing *')
ffi.typeof('int x')
ffi.typeof('int[')
ffi.typeof('int[-1]')
ffi.typeof('int[1 / 0]')
(pcall(ffi.typeof, 'int[1.5]'))
ffi.typeof('void[2]')
ffi.typeof('int[0x7fffffff]')
ffi.typeof('int &*')
ffi.typeof('')
ffi.typeof(1)
ffi.typeof()
ffi.typeof('int') == ffi.typeof('int32_t'), ffi.typeof('int') == ffi.typeof('unsigned'), ffi.typeof('int') == nil
type(ffi.typeof('int')), getmetatable(ffi.typeof('int')), ffi.typeof(ffi.typeof('char *')), ffi.typeof('int') == 'int'
tonumber(ffi.typeof('int')) == tonumber(ffi.typeof(ffi.new('int'))), tonumber(ffi.typeof('int')) == tonumber(ffi.typeof(1LL))
ffi.typeof('struct { int a; }') == ffi.typeof('struct { int a; }')
ffi.sizeof('void'), ffi.sizeof('int[]'), ffi.sizeof('int(int)'), ffi.sizeof('int &'), ffi.sizeof('struct tuple')
ffi.sizeof('int[?]', 3), ffi.sizeof('struct { char a; int b[?]; }', 2), ffi.sizeof('int[?]', -1), ffi.sizeof(1LL)
ffi.sizeof('int[?]')
ffi.alignof('char'), ffi.alignof('short[3]'), ffi.alignof('void *'), ffi.alignof('long double'), ffi.alignof('void')

-- Declarations
ffi.cdef('/* a */ typedef struct node { struct node *next; // b\n char tag; double weight; } node_t, *node_p;')
name('node_t'), name('node_p'), name('const node_p'), layout('node_t', 'next', 'tag', 'weight', 'none')
ffi.cdef('struct node { int a; };')
ffi.cdef('union node;')
ffi.cdef('struct node; typedef int node_t; typedef char node_p;') return name('node_t'), name('node_p')
ffi.cdef('struct later;') local before = ffi.typeof('struct later') ffi.cdef('struct later { int a[3]; }') return ffi.sizeof(before)
ffi.cdef('enum colour { RED, GREEN = 5, BLUE, MIXED = GREEN | 8, };') return ffi.C.RED, ffi.C.BLUE, ffi.C.MIXED, layout('enum colour')
ffi.cdef('enum { RED };')
ffi.cdef('enum colour { PINK };')
ffi.cdef('static const int LIMIT = 2 * BLUE, OTHER = -1; static const uint8_t WRAPPED = 257;') return ffi.C.LIMIT, ffi.C.OTHER, ffi.C.WRAPPED
ffi.cdef('static const int LIMIT = 1;')
ffi.cdef('enum { ALL_BITS = 0xffffffff };') return ffi.C.LIMIT, name('char[LIMIT]'), ffi.C.ALL_BITS
ffi.cdef('static const double HALF = 1;')
ffi.cdef('int fine;\nint broken(;')
ffi.cdef('struct undone { int a; }; typedef int undone_t; struct node { int a; };')
pcall(ffi.typeof, 'undone_t'), ffi.cdef('struct undone { char a; };'), ffi.sizeof('struct undone')
ffi.cdef('int a b;')
ffi.cdef('int *;')
ffi.cdef('struct open { int a;')
ffi.cdef('struct itself { struct itself a; };')
ffi.cdef('struct middle { int a[?]; int b; };')
ffi.cdef('unknown_t f(void);')
ffi.cdef('#define A 1\n')
ffi.cdef('static inline int twice(int a) { if (a) { return 2 * a; } } extern int after_body __attribute__((unused));')
ffi.cdef('typedef $ $;', ffi.typeof('short'), 'given_t') return name('given_t')
ffi.cdef()

-- Layout
layout('struct { char a; short b; char c; long d; char e; }', 'a', 'b', 'c', 'd', 'e')
layout('union { char a[9]; int b; }', 'a', 'b')
layout('struct {}')
layout('struct { char a; union { int b; struct { char c, d; }; }; char e; }', 'a', 'b', 'c', 'd', 'e')
layout('struct { char a; int b[]; }', 'b')
layout('struct __attribute__((packed)) { char a; int b; short c; }', 'b', 'c')
layout('struct { char a; long b; } __attribute__((__packed__))', 'b')
layout('struct { char a; int b __attribute__((packed)); char c __attribute__((aligned(8))); }', 'b', 'c')
layout('struct { char a; } __attribute__((aligned(32)))')
ffi.cdef('#pragma pack(push, 2)\nstruct by2 { char a; long b; };\n#pragma pack(pop)\nstruct by8 { char a; long b; };')
ffi.sizeof('struct by2'), ffi.sizeof('struct by8')
ffi.cdef('typedef int wide_t __attribute__((mode(DI))); typedef int spaced_t __attribute__((aligned(16)));')
ffi.sizeof('wide_t'), layout('struct { char a; spaced_t b; }', 'b')
layout('struct { unsigned a: 3, b: 7, : 0, c: 30, d: 5; char e; }', 'a', 'b', 'c', 'd', 'e')
layout('struct { uint8_t a: 5, b: 5; uint16_t c: 4; }', 'a', 'b', 'c')
ffi.typeof('struct { char a: 9; }')

-- istype
ffi.istype('int', ffi.new('const int')), ffi.istype('int', ffi.new('unsigned')), ffi.istype('int', 1), ffi.istype('int', nil)
ffi.istype('char *', ffi.new('const char *')), ffi.istype('char *', ffi.new('char[1]')), ffi.istype('char *', box.NULL)
ffi.istype('char *', ffi.new('uint8_t *')), ffi.istype('void *', ffi.new('int *')), ffi.istype('void *', box.NULL)
ffi.istype('node_t', ffi.new('node_p')), ffi.istype('node_p', ffi.new('node_t')), ffi.istype('node_t', ffi.new('node_t[1]')[0])
ffi.istype('int[2]', ffi.new('int[2]')), ffi.istype('int[2]', ffi.new('int[3]')), ffi.istype('int[?]', ffi.new('int[?]', 3))
ffi.istype('int', ffi.typeof('int')), ffi.istype(1LL, 2LL), ffi.istype('size_t', 1ULL), ffi.istype('double', 1LL)
ffi.istype('int')

-- Tarantool's own types
uuid, decimal = require('uuid'), require('decimal')
tuple, problem, key_def = box.tuple.new({1}), box.error.new(box.error.PROC_LUA, 'a'), require('key_def').new({{fieldno = 1, type = 'unsigned'}})
name(tuple), name(problem), name(uuid.new()), name(decimal.new(1)), name(key_def), name(box.NULL), name(1ULL)
ffi.istype('box_tuple_t', tuple), ffi.istype('struct tuple &', tuple), ffi.istype('struct tuple *', tuple), ffi.istype('struct error', tuple)
ffi.istype('struct error', problem), ffi.istype('decimal_t', decimal.new(1)), ffi.istype('struct key_def', key_def)
ffi.typeof(problem) == ffi.typeof('const struct error &'), ffi.typeof(decimal.new(1)) == ffi.typeof('decimal_t')
ffi.cast('struct key_def &', key_def):totable(), ffi.cast('void *', tuple) == ffi.cast('void *', tuple)
ffi.sizeof(uuid.new()), ffi.sizeof('decimal_t'), layout('struct ibuf', 'rpos', 'wpos')
id = uuid.fromstr('00112233-4455-6677-8899-aabbccddeeff') return ffi.string(id, 16), ffi.cast('struct tt_uuid *', id).time_mid, id.node[5]
ffi.new('struct tt_uuid'), ffi.new('struct tt_uuid', id) == id, ffi.new('struct tt_uuid', {time_low = 1, node = {2}})
local copy = ffi.new('struct tt_uuid') ffi.copy(copy, id:bin(), 16) copy.clock_seq_low = 1 return copy
ffi.metatype('struct tt_uuid', {})
ffi.os == jit.os, ffi.arch == jit.arch, ffi.abi('64bit'), ffi.abi('32bit'), ffi.abi('le'), ffi.abi('be'), ffi.abi('win')
]==])

local import = ...
local cdata = import('cdata')
local libraries = import('ffi/library.host')

local ffi = import('ffi/ffi.host')
ffi.os, ffi.arch = jit.os, jit.arch
ffi.gc = import('ffi/finalizers')
ffi.cdef(import('ffi/predeclared'))

local library_metatable = cdata.metatable('C library')

function library_metatable.__index(library, name)
    local state = cdata.state_of(library, 'C library')
    if type(name) ~= 'string' then
        error(("bad argument #2 to '__index' (string expected, got %s)"):format(type(name)), 2)
    end
    local known = state.known[name]
    if known then return known end
    local value, is_fixed = libraries.get(state.number, name, state.in_lua)
    if is_fixed then state.known[name] = value end
    return value
end

function library_metatable.__newindex(library, name, value)
    libraries.set(cdata.state_of(library, 'C library').number, name, value)
end

local function new_library(number, in_lua)
    return cdata.new_userdata('C library', {number = number, in_lua = in_lua, known = {}})
end

ffi.C = new_library(0, import('ffi/tarantool-api'))

function ffi.load(name, is_global)
    return new_library(libraries.open(name, is_global), {})
end

function ffi.typeinfo()
    error('ffi.typeinfo is not supported by the bundled engine', 2)
end

return ffi

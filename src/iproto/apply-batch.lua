-- Hands the bytes of a batch to the C API of Tarantool, untouched. src/iproto/change-batch.ts has the layout.
local is_bundled, bundled = pcall(require, 'ctl.replay')
if is_bundled then return bundled end

local ffi = require('ffi')
local byte = string.byte

local INSERT, REPLACE, UPDATE, DELETE = 2, 3, 4, 5
local DUPLICATE_KEY = 3
local HEADER_BYTES = 15

-- Addresses travel as plain numbers, which spares the interpreter an object for each pointer.
local function bind(name, parameters)
    ffi.cdef(('void ctl_play_%s(void) asm("box_%s");'):format(name, name))
    return ffi.cast(('int (*)(uint32_t, %s, uintptr_t)'):format(parameters), ffi.C['ctl_play_' .. name])
end

-- LuaJIT never frees a C type and has room for only so many, so a server binds these once.
local SPAN = 'uintptr_t, uintptr_t'
local api = package.loaded['ctl.change_api'] or {
    insert = bind('insert', SPAN),
    replace = bind('replace', SPAN),
    delete = bind('delete', 'uint32_t, ' .. SPAN),
    update = bind('update', ('uint32_t, %s, %s, int'):format(SPAN, SPAN)),
    upsert = bind('upsert', ('uint32_t, %s, %s, int'):format(SPAN, SPAN)),
}
package.loaded['ctl.change_api'] = api
local insert, replace, delete, update, upsert = api.insert, api.replace, api.delete, api.update, api.upsert

if not api.makes_tuples then
    ffi.cdef([[
        void *ctl_default_format(void) asm("box_tuple_format_default");
        box_tuple_t *ctl_new_tuple(void *, uintptr_t, uintptr_t) asm("box_tuple_new");
    ]])
    api.makes_tuples = true
end
local bless = box.internal.tuple and box.internal.tuple.bless or box.tuple.bless

local function address_of(bytes)
    return tonumber(ffi.cast('uintptr_t', ffi.cast('const char *', bytes)))
end

-- Lua has no other way to a tuple of given bytes.
local function tuple_between(first, last)
    local tuple = ffi.C.ctl_new_tuple(ffi.C.ctl_default_format(), first, last)
    if tuple == nil then box.error() end
    return bless(tuple)
end

local function tuple(bytes)
    local address = address_of(bytes)
    return tuple_between(address, address + #bytes)
end

local as_logged = assert(loadstring((...), '=ctl play'))(tuple_between)

local function apply(batch, on_conflict, before_change)
    local address = address_of(batch)
    local offset, rows, conflicts = 0, 0, 0
    while offset < #batch do
        local kind, index, base, s1, s2, s3, s4, a1, a2, a3, a4, b1, b2, b3, b4 =
            byte(batch, offset + 1, offset + HEADER_BYTES)
        local space = ((s1 * 256 + s2) * 256 + s3) * 256 + s4
        local first = address + offset + HEADER_BYTES
        local second = first + ((a1 * 256 + a2) * 256 + a3) * 256 + a4
        local finish = second + ((b1 * 256 + b2) * 256 + b3) * 256 + b4
        if before_change then before_change(kind, space, first, second) end
        local status
        if kind == REPLACE then
            status = replace(space, first, second, 0)
        elseif kind == INSERT then
            status = insert(space, first, second, 0)
        elseif kind == UPDATE then
            status = update(space, index, first, second, second, finish, base, 0)
        elseif kind == DELETE then
            status = delete(space, index, first, second, 0)
        else
            status = upsert(space, 0, first, second, second, finish, base, 0)
        end
        if status ~= 0 then
            local is_conflict = box.error.last().code == DUPLICATE_KEY
            local settled = is_conflict and on_conflict == 'skip'
            if is_conflict and on_conflict == 'replace' and kind == INSERT then
                if before_change then before_change(REPLACE, space, first, second) end
                settled = replace(space, first, second, 0) == 0
            end
            if not settled then return rows, conflicts, box.error.last() end
            conflicts = conflicts + 1
        end
        rows = rows + 1
        offset = finish - address
    end
    return rows, conflicts
end

-- A change may run a Lua trigger or wait for the disk, and compiled code survives neither inside a C call.
jit.off(apply)

if not as_logged then return {apply = apply, tuple = tuple} end

local function apply_as_logged(batch, on_conflict)
    local before_change, finish = as_logged.watch()
    local succeeded, rows, conflicts, failure = pcall(apply, batch, on_conflict, before_change)
    finish()
    if not succeeded then error(rows, 0) end
    return rows, conflicts, failure
end

-- Where there is a `mark`, changes must be applied in a transaction that has called it.
return {apply = apply_as_logged, tuple = tuple, mark = as_logged.mark}

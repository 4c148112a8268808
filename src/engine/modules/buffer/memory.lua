-- For modules that take a `char *` in place of a string. They load ffi only if they are given one.
local import = ...
local kind = import('cdata').kind

local memory = {}

function memory.is_char_pointer(value)
    return type(value) == 'cdata' and kind(value) == 'ffi' and import('ffi/init').istype('char *', value)
end

function memory.load(pointer, size)
    return import('ffi/init').string(pointer, size or 0)
end

--- Copies the result of a read to the pointer and gives its size. A failure is passed on.
function memory.store(pointer, bytes, ...)
    if not bytes then return bytes, ... end
    import('ffi/init').copy(pointer, bytes, #bytes)
    return #bytes
end

return memory

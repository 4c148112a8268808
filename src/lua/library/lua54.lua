-- What Lua 5.4 has and LuaJIT lacks: hidden from scripts, but of use to the built-in modules.
local raw_debug = {}
for name, fn in next, debug do raw_debug[name] = fn end

return {
    debug = raw_debug,
    running = coroutine.running,
    pack = table.pack,
    unpack = table.unpack,
    math_type = math.type,
    tointeger = math.tointeger,
    string_pack = string.pack,
    string_unpack = string.unpack,
}

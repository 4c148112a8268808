-- What Lua 5.4 has and LuaJIT lacks: hidden from scripts, but of use to the built-in modules.
return {
    pack = table.pack,
    unpack = table.unpack,
    math_type = math.type,
    tointeger = math.tointeger,
    string_pack = string.pack,
    string_unpack = string.unpack,
}

local TYPE_MASK = 0xf000
local TYPES = {
    is_fifo = 0x1000, is_chr = 0x2000, is_dir = 0x4000, is_blk = 0x6000, is_reg = 0x8000, is_link = 0xa000,
    is_sock = 0xc000,
}

local metatable = {__index = {}}
for name, file_type in pairs(TYPES) do
    metatable.__index[name] = function(stat)
        if type(stat) ~= 'table' then error(('usage: stat:%s()'):format(name), 2) end
        return stat.mode & TYPE_MASK == file_type
    end
end

--- Gives the result of a stat call its methods, and passes a failure on.
return function(stat, problem)
    if not stat then return nil, problem end
    return setmetatable(stat, metatable)
end

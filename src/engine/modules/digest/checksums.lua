-- digest.crc32 and digest.murmur: each can be called, or can make an object that takes its input in pieces.
local import = ...
local host = import('digest/digest.host')

local function check_text(text, usage)
    if type(text) ~= 'string' then error(usage) end
end

local function copy(self)
    return setmetatable(table.copy(self), getmetatable(self))
end

local crc32 = {crc_begin = 0xffffffff}
local crc32_methods = {copy = copy}

function crc32_methods:clear() self.value = crc32.crc_begin end
function crc32_methods:result() return self.value end

function crc32_methods:update(text)
    check_text(text, 'Usage crc32:update(string)')
    self.value = host.crc32(self.value, text)
end

function crc32.new()
    return setmetatable({value = crc32.crc_begin}, {__index = crc32_methods})
end

local murmur = {default_seed = 13}
local murmur_methods = {copy = copy}

function murmur_methods:clear() self.hash, self.tail, self.total_length = self.default_seed, '', 0 end
function murmur_methods:result() return host.finish_murmur(self.hash, self.tail, self.total_length) end

function murmur_methods:update(text)
    check_text(text, 'Usage: murhash:update(string)')
    local pending = self.tail .. text
    self.hash, self.tail = host.mix_murmur(self.hash, pending), pending:sub(#pending - #pending % 4 + 1)
    self.total_length = self.total_length + #text
end

function murmur.new(options)
    local seed = options and options.seed or murmur.default_seed
    local self = setmetatable({default_seed = seed}, {__index = murmur_methods})
    self:clear()
    return self
end

local function callable(checksum, usage)
    return setmetatable(checksum, {
        __call = function(_, text)
            check_text(text, usage)
            local state = checksum.new()
            state:update(text)
            return state:result()
        end,
    })
end

return {
    crc32 = callable(crc32, 'Usage digest.crc32(string)'),
    murmur = callable(murmur, 'Usage: digest.murhash(string)'),
}

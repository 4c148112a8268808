local import = ...
local host = import('crypto/crypto.host')

local HASH_NAMES = 'md4 md5 ripemd160 sha1 sha224 sha256 sha384 sha512'
local CIPHER_NAMES = {aes128 = 'aes-128', aes192 = 'aes-192', aes256 = 'aes-256', des = 'des', none = 'none'}

local crypto = {
    cipher_algo = {none = 0, aes128 = 1, aes192 = 2, aes256 = 3, des = 4},
    cipher_mode = {ecb = 0, cbc = 1, cfb = 2, ofb = 3},
}

--- The metatable of a kind of stream. `start(self, ...)` begins one, or returns nil if it still lacks something.
local function stream_metatable(kind, start)
    local methods = {}

    local function running(self)
        return self._stream or error(kind .. ' not initialized', 3)
    end

    function methods:init(...)
        if self._is_freed then error(kind .. " context isn't usable", 2) end
        self._stream = start(self, ...)
    end

    function methods:update(text)
        local stream = running(self)
        if type(text) ~= 'string' then error(('Usage: %s:update(string)'):format(kind:lower())) end
        if kind == 'Cipher' then return host.update(stream, text) end
        host.update(stream, text)
    end

    function methods:result()
        local stream = running(self)
        self._stream = nil
        return host.finish(stream)
    end

    function methods:free()
        self._stream, self._is_freed = nil, true
    end

    return {__index = methods}
end

local digest_mt = stream_metatable('Digest', function(self) return host.start_hash(self._name) end)

local hmac_mt = stream_metatable('HMAC', function(self, key)
    if key == nil then error('Key should be specified for HMAC operations', 0) end
    return host.start_hash(self._name, key)
end)

local cipher_mt = stream_metatable('Cipher', function(self, key, iv)
    self._key, self._iv = key or self._key, iv or self._iv
    return self._key and self._iv and host.start_cipher(self._name, self._encrypts, self._key, self._iv)
end)

--- A table that can be called for a whole message, and whose `new` starts a stream.
local function algorithm(metatable, fields, run_whole)
    local function new(...)
        local stream = setmetatable(table.copy(fields), metatable)
        stream:init(...)
        return stream
    end
    return setmetatable({new = new}, {__call = run_whole})
end

local function catalog(complaint, level)
    return setmetatable({}, {__index = function(_, name) error(complaint:format(tostring(name)), level or 2) end})
end

local digests, hmacs = catalog('Digest method "%s" is not supported'), catalog('HMAC method "%s" is not supported')
for name in HASH_NAMES:gmatch('%S+') do
    digests[name] = algorithm(digest_mt, {_name = name}, function(_, text)
        if type(text) ~= 'string' then error(('Usage: digest.%s(string)'):format(name)) end
        return host.hash(name, nil, text)
    end)
    hmacs[name] = algorithm(hmac_mt, {_name = name}, function(_, key, text)
        if type(text) ~= 'string' then error(('Usage: hmac.%s(key, string)'):format(name)) end
        if key == nil then error('Key should be specified for HMAC operations', 0) end
        return host.hash(name, key, text)
    end)
    hmacs[name .. '_hex'] = function(key, text) return string.hex(hmacs[name](key, text)) end
end

local function run_cipher(direction, text, key, iv)
    local stream = direction.new(key, iv)
    return stream:update(text) .. stream:result()
end

local ciphers = catalog('Cipher method "%s" is not supported')
for name, openssl_name in pairs(CIPHER_NAMES) do
    ciphers[name] = catalog('Cipher mode %s is not supported', 1)
    for mode in pairs(crypto.cipher_mode) do
        local full_name = openssl_name .. '-' .. mode
        ciphers[name][mode] = {
            encrypt = algorithm(cipher_mt, {_name = full_name, _encrypts = true}, run_cipher),
            decrypt = algorithm(cipher_mt, {_name = full_name, _encrypts = false}, run_cipher),
        }
    end
end

crypto.digest, crypto.hmac, crypto.cipher = digests, hmacs, ciphers

return crypto

local import = ...
local crypto = require('crypto')
local checksums = import('digest/checksums')
local host = import('digest/digest.host')

local BASE64_LINE = ('.'):rep(72)
local DEFAULT_ITERATIONS, MAX_KEY_BYTES = 100000, 128

local digest = {crc32 = checksums.crc32, murmur = checksums.murmur, guava = host.guava}

local function check_text(text, usage)
    if type(text) ~= 'string' then error('Usage: digest.' .. usage) end
    return text
end

for name in ('md4 md5 sha1 sha224 sha256 sha384 sha512'):gmatch('%S+') do
    local hash, usage, hex_usage = crypto.digest[name], name .. '(string)', name .. '_hex(string)'
    digest[name] = function(text) return hash(check_text(text, usage)) end
    digest[name .. '_hex'] = function(text) return string.hex(hash(check_text(text, hex_usage))) end
end

function digest.base64_encode(bytes, options)
    local text = host.to_base64(check_text(bytes, 'base64_encode(string[, table])'))
    if options == nil then options = {} end
    if options.urlsafe then text = text:gsub('[+/]', {['+'] = '-', ['/'] = '_'}) end
    if not (options.urlsafe or options.nowrap) then text = text:gsub(BASE64_LINE, '%0\n') end
    if options.urlsafe or options.nopad then text = text:gsub('=', '') end
    return text
end

function digest.base64_decode(text)
    return host.from_base64(check_text(text, 'base64_decode(string)'))
end

function digest.crc32_update(checksum, text)
    return host.crc32(tonumber(checksum), check_text(text, 'crc32_update(string)'))
end

function digest.urandom(size)
    if size == nil then error('Usage: digest.urandom(len)') end
    return host.random_bytes(size)
end

function digest.pbkdf2(password, salt, iterations, size)
    if type(password) ~= 'string' or type(salt) ~= 'string' then
        error('Usage: digest.pbkdf2(pass, salt[,iters][,digest_len])')
    end
    if iterations and type(iterations) ~= 'number' then error('iters must be a number') end
    if size and type(size) ~= 'number' then error('digest_len must be a number') end
    if size and size > MAX_KEY_BYTES then error('too big digest size') end
    return host.pbkdf2(password, salt, iterations or DEFAULT_ITERATIONS, size or MAX_KEY_BYTES)
end

function digest.pbkdf2_hex(...)
    return string.hex(digest.pbkdf2(...))
end

digest.aes256cbc = {
    encrypt = function(...) return crypto.cipher.aes256.cbc.encrypt(...) end,
    decrypt = function(...) return crypto.cipher.aes256.cbc.decrypt(...) end,
}

return digest

local case = require('case')

case.lines[==[
digest = require('digest')
function why(...) return select(2, pcall(...)) end
digest.base64_encode(('a'):rep(60)), digest.base64_encode(('a'):rep(54)), digest.base64_encode('a', {nopad = true}), digest.base64_encode('\255\254a\255', {urlsafe = true}), digest.base64_encode(('a'):rep(60), {nowrap = true}), digest.base64_decode('YQ'), digest.base64_decode('Y!Q==YQ=='), digest.base64_decode('__5h'), digest.base64_encode(''), digest.base64_encode(('a'):rep(55))
why(digest.base64_encode), why(digest.base64_decode, 1), why(digest.md5), why(digest.md5, 1), why(digest.sha1, 1), why(digest.sha1_hex), why(digest.sha256_hex, {}), why(digest.crc32), why(digest.crc32_update, 1), why(digest.urandom), why(digest.urandom, 0), why(digest.murmur), why(digest.pbkdf2), why(digest.pbkdf2, 'a', 'b', 'c'), why(digest.pbkdf2, 'a', 'b', 1, 'x'), why(digest.pbkdf2, 'a', 'b', 1, 129)
digest.crc32('abc'), digest.crc32_update(0, 'abc'), digest.crc32, digest.crc32.new(), digest.murmur('abc'), digest.murmur, digest.guava(10863919174838991, 11), digest.guava(-1, 100), digest.guava(1, 1000), digest.guava(18446744073709551615ULL, 1000), digest.pbkdf2_hex('a', 'b', 2, 8), #digest.pbkdf2('a', 'b'), getmetatable(digest.murmur.new()).__index, getmetatable(digest.crc32.new()).__index
digest.aes256cbc.encrypt('a', ('k'):rep(32), ('i'):rep(16)):hex(), why(digest.aes256cbc.encrypt, 'a', 'k', 'i'), why(digest.aes256cbc.encrypt, 'a', ('k'):rep(32), 'i'), why(digest.aes256cbc.encrypt)
for _, name in ipairs({'md5', 'sha1', 'sha224', 'sha256', 'sha384', 'sha512'}) do print(digest[name .. '_hex']('a'), #digest[name]('a')) end
m = digest.murmur.new({seed = 1}) m:update('abc') copy = m:copy() m:update('defghi') c = digest.crc32.new() c:update('a') c:update('bc')
m:result(), copy:result(), m:clear(), m:result(), c:result(), c:copy():result(), c:clear(), c:result(), #digest.urandom(5)
]==]

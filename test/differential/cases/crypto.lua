local case = require('case')

case.lines[==[
crypto = require('crypto')
function why(...) return select(2, pcall(...)) end
crypto.cipher_algo, crypto.cipher_mode, crypto.cipher.aes128, crypto.cipher.aes128.cbc, crypto.digest.md5, crypto.hmac.md5
why(function() return crypto.cipher.x end), why(function() return crypto.digest.x end), why(function() return crypto.hmac.x end), why(function() return crypto.cipher.aes128.x end), why(crypto.hmac.md5), why(crypto.hmac.md5, 'k'), why(crypto.hmac.md5.new), why(crypto.digest.md5), why(crypto.hmac.md5_hex, 'k', 'a')
k = ('k'):rep(16)
for _, mode in ipairs({'cbc', 'cfb', 'ofb'}) do for _, bits in ipairs({128, 192, 256}) do local cipher, key = crypto.cipher['aes' .. bits][mode], ('k'):rep(bits / 8) local secret = cipher.encrypt('abc', key, k) print(secret:hex(), cipher.decrypt(secret, key, k)) end end
crypto.cipher.aes128.ecb.encrypt('a', k, ''), why(crypto.cipher.aes128.ecb.encrypt, 'a', k, k), why(crypto.cipher.aes128.ecb.encrypt, 'a', k)
why(crypto.cipher.none.cbc.encrypt, 'a', '', '')
(pcall(crypto.cipher.aes128.cbc.decrypt, k, k, k)), crypto.digest.ripemd160('a'):hex(), crypto.hmac.sha256_hex('k', 'a')
s = crypto.cipher.aes128.cbc.encrypt.new(k) h = crypto.digest.md5.new() m = crypto.hmac.md5.new('k')
why(s.update, s, 'a'), s:init(nil, k), s:update('a'), s:result():hex(), why(s.result, s), why(s.update, s, 1), s:free(), why(s.init, s), getmetatable(s).__index
h:update('a'), h:result():hex(), why(h.result, h), why(h.update, h, 'a'), h:init(), h:result():hex(), h:free(), m:update('a'), m:result():hex(), why(m.result, m), why(m.init, m, 'z'), getmetatable(h).__index
why(crypto.cipher.des.cbc.encrypt, 'a', '12345678', '12345678'), why(crypto.cipher.des.cbc.encrypt, 'a', ('k'):rep(24), '12345678')
]==]

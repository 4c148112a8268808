local case = require('case')

case.lines[==[
iconv = require('iconv')
to_1251, from_1251 = iconv.new('CP1251', 'UTF-8'), iconv.new('UTF-8', 'CP1251')
type(to_1251), tostring(to_1251)
to_1251('Ёж\0!'), from_1251('\168\230'), to_1251('')
iconv.new('UTF-16BE', 'UTF-8')('a😀'), iconv.new('KOI8-R', 'CP1251')('\168\230')
marked = iconv.new('UTF-16', 'UTF-8') return marked('a'), marked('b')
shifted = iconv.new('ISO-2022-JP', 'UTF-8') return shifted('日'), shifted('日a')
long = ('\168\230'):rep(1e5) return #from_1251(long), to_1251(from_1251(long)) == long
to_1251('a\255')
to_1251('a\208')
to_1251('日')
to_1251('a')
iconv.new('ASCII//IGNORE', 'UTF-8')('aЁb')
iconv.new('ASCII//TRANSLIT', 'UTF-8')('é«€')
iconv.new('NONE', 'UTF-8')
iconv.new('UTF-8')
]==]

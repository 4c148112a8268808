local case = require('case')

errno, clock, title, tarantool = require('errno'), require('clock'), require('title'), require('tarantool')

case.lines([==[
file = io.open('data', 'w') return file:write('one\n', 2, ' ', 10 / 4, '\n\nrest\0'), file:flush(), file:setvbuf('no'), file:close()
io.type(file), tostring(file), io.type(io.stdout), io.type(1), (tostring(io.stdout):gsub('0x%x+', ''))
file:read()
file:close()
file = io.open('data') return file:read(), file:read('*n', '*n'), file:read('*L'), file:read('*l'), file:read(2), file:read(0), file:read('*a')
file:read(), file:read('*a'), file:read(0), file:read(1), file:read('*n')
file:seek('set', 1), file:read(2), file:seek(), file:seek('end'), file:seek('cur', -2)
file:seek('set', -1)
file:seek('nowhere')
file:read('x')
file:read({})
file:write('x')
file:write({})
file.read()
file = io.open('data', 'a+') file:write('!') file:seek('set') return #file:read('*a'), file:close()
io.open('none')
io.open('data', 'q')
io.open('.'):read(1)
io.open()
local lines = {} for line in io.lines('data') do lines[#lines + 1] = line end return lines
local pieces = {} for piece in io.open('data'):lines(8) do pieces[#pieces + 1] = piece end return pieces
io.lines('none')
io.output('out') io.write('a', 1) io.close() io.output(io.stdout) io.input('out') return io.read('*a'), io.input() ~= io.stdin
io.input('none')
io.stdout:close()
io.write('written '), io.stdout:write('too\n'), io.flush(), io.stdin:read()
file = io.tmpfile() file:write(('x'):rep(200000), '\n') file:seek('set') return #file:read(), file:close()
file = io.popen('echo piped; exit 3') return file:read('*a'), file:close()
file = io.popen('cat > sunk', 'w') file:write('in') file:close() return io.open('sunk'):read('*a')
os.execute('exit 3'), os.execute('true'), os.execute(), os.execute('kill -9 $$')
io.flush() return os.execute('echo from a child')
os.rename('out', 'moved'), os.remove('moved'), os.remove('moved')
os.rename('none', 'other')
local name = os.tmpname() return name:match('^/tmp/lua_') ~= nil, os.remove(name)
os.setenv('CASE', 'x y'), os.getenv('CASE'), os.environ().CASE, io.popen('echo $CASE'):read(), os.getenv('toString')
os.setenv('CASE'), os.getenv('CASE')
os.time({year = 2020, month = 2, day = 30}), os.time({year = 2000, month = 1, day = 1, hour = 0, min = 1, sec = 2}), os.difftime(5, 3)
os.time({year = 2020})
os.date('%Y-%m-%d %H:%M:%S %a %b %j %Z %%', 86400.7), os.date('!%c|%x|%X|%F %T|%s|%e', 1e9), os.date('', 0), os.date('*t', 1e9)
type(os.clock()), os.time() % 1, os.setlocale('nowhere')

errno.ENOENT, errno.EAGAIN, errno.strerror(errno.EACCES), errno.strerror(0), errno.NOPE
io.open('none') return errno(), errno.strerror()
errno(errno.EINVAL), errno()
errno.NEW = 1

type(clock.time()), type(clock.time64()), math.abs(clock.realtime() - os.time()) < 2, clock.monotonic() <= clock.monotonic()
math.abs(tonumber(clock.monotonic64()) / 1e9 - clock.monotonic()) < 1, math.abs(tonumber(clock.realtime64()) / 1e9 - clock.time()) < 1
clock.proc() > 0, clock.thread() > 0, clock.proc64() > 0, tostring(clock.thread64()):match('%a+')
local result = clock.bench(function(a) return a, 2 end, 1) return type(result[1]), result[2], result[3]

title.update({status = 'busy'}), title.get()
title.update({script_name = '/a/app.lua', custom_title = 'mine'}), title.get()
title.update({interpretor_name = 'x', status = ''}), title.get()
title.update({interpretor_name = 'tarantool', script_name = 'tarantoolctl'}), title.get()
title.update(1)

tarantool.package, tarantool.version == _TARANTOOL, _TARANTOOL:match('^2%.6%.0%-'), type(tarantool.pid()), tarantool.uptime() >= 0, type(tarantool.build.target)
arg[0], #arg, type(arg[-1])
]==])

local case = require('case')

case.lines[==[
popen, fiber, fio, json = require('popen'), require('fiber'), require('fio'), require('json')
function drain(ph, options) local all = '' repeat local part = assert(ph:read(options)) all = all .. part until part == '' return all end
function output(argv, options) options.stdout = 'pipe' local ph = popen.new(argv, options) return drain(ph), ph:wait(), ph:close() end
function kind(_, e) return e.type, e.errno, (e.message:gsub('fd %d+', 'fd N'):gsub('%d+ signo', 'N signo')) end
function exists(pid) return fio.path.exists('/proc/' .. pid) end
function await(condition, ...) while not condition(...) do fiber.sleep(0.005) end return true end
function gone(pid) return not exists(pid) end
popen.opts, popen.stream, popen.state, popen.signal

-- Arguments
popen.new('/bin/true')
kind(pcall(popen.new, {'/bin/true'}, 1))
popen.new({'/bin/true', 1})
popen.new({'/bin/true'}, {stdin = 1})
popen.new({'/bin/true'}, {stderr = 'file'})
popen.new({'/bin/true'}, {env = 'A=1'})
popen.new({'/bin/true'}, {env = {A = 1}})
popen.new({'/bin/true'}, {keep_child = 1})
popen.new({'/bin/true'}, {setsid = box.NULL})
popen.new({'/bin/true'}, {group_signal = true})
popen.shell({})
popen.shell('true', 1)
popen.shell('true', 'rx')

-- What the child gets
output({'/usr/bin/printf', '%s|', 'a b', '', '\255$HOME'}, {})
output({'/usr/bin/env'}, {env = {A = '\255='}})
output({'/usr/bin/env'}, {env = {}})
os.setenv('LATE', 'set') return output({'echo $LATE $0 $1; exit 3', 'x', 'y'}, {shell = true})
output({'true'}, {})
output({'/dev/null'}, {})
held = io.open('case.lua') return output({'ls /proc/$$/fd; :'}, {shell = true, stdin = 'close'})
output({'readlink /proc/$$/fd/0 /proc/$$/fd/2; echo x > /dev/stdout'}, {shell = true, stdin = 'devnull', stderr = 'devnull'})
output({'set -- $(cat /proc/$$/stat); [ $6 = $$ ]'}, {shell = true, setsid = true})
output({'set -- $(cat /proc/$$/stat); [ $6 = $$ ]'}, {shell = true})
output({'/bin/grep', 'SigBlk', '/proc/self/status'}, {})

-- Pipes
ph = popen.shell('cat; echo done >&2', 'rwR')
type(ph), type(ph.pid), ph.command, ph.opts, ph.status, ph.stdin, ph.other, json.decode(json.encode(ph)).stdout
ph[1]
kind(ph:read({timeout = 0.001}))
kind(ph:read({timeout = 0}))
ph:write('a\0b'), ph:read({timeout = 60})
ph:read({stdout = true, stderr = true})
ph:read({timeout = -1})
ph:read({stderr = 1})
ph.read()
ph:write(1)
ph:write('', 1)
ph:shutdown()
ph:shutdown({stdin = 1})
big = ('0123456789'):rep(1e5) fiber.create(function() ph:write(big) ph:shutdown({stdin = true}) end)
drain(ph) == big, drain(ph, {stderr = true}), ph:wait(), ph:wait(), ph:info()
ph:write('x')
ph:shutdown({stdin = true, stdout = true}), ph.stdout, ph.stderr
kind(ph:kill())
ph:close(), ph:close(), json.encode(ph)
ph:info()
ph.pid
ph = popen.shell('exec sleep 100', 'w') return kind(ph:write(big, {timeout = 0.001}))
ph:read()
ph:shutdown({stdin = true, stdout = true})
ph.stdin, ph:terminate(), ph:wait(), kind(ph:write('abc'))

-- Signals
ph = popen.new({'/bin/sleep', '100'})
ph:signal()
kind(ph:signal(1000))
ph:signal(0), ph:signal(popen.signal.SIGUSR1), ph:wait(), ph.pid
ph = popen.shell('sleep 100 & echo started; wait', 'r') return ph:read(), ph:kill(), drain(ph), ph:wait()

-- Cancelling
function cancelled(action) local f = fiber.new(action, ph) f:set_joinable(true) fiber.yield() f:cancel() return f:join() end
ph = popen.shell('exec cat', 'rw')
cancelled(ph.read)
cancelled(ph.wait)
cancelled(function() return ph:write(big) end)

-- Nothing is left behind
pid = ph.pid return ph:close(), await(gone, pid)
function abandon() return popen.new({'/bin/sleep', '100'}, {stdout = 'pipe'}).pid end
pid = abandon() collectgarbage() collectgarbage() return await(gone, pid)
ph = popen.new({'read line; touch kept'}, {shell = true, keep_child = true, stdin = 'pipe'}) pid = ph.pid
ph:close(), await(gone, pid), fio.path.exists('kept')
before = #fio.listdir('/proc/self/fd') for _ = 1, 20 do ph = popen.shell('echo', 'rwR') ph:read() ph:close() end
#fio.listdir('/proc/self/fd') - before
function leaving(...) return ([[require('popen').new({'sleep %d; echo late'}, {shell = true, %s}) os.exit(0)]]):format(...) end
output({arg[-1], '-e', leaving(30, 'setsid = true, group_signal = true')}, {})
output({arg[-1], '-e', leaving(1, 'keep_child = true')}, {})
]==]

-- Where the engines are known to differ. A title is a row of docs/bundled-engine.md, then perhaps a [detail].
local case = require('case')
local decimal, digest, fiber, fio = require('decimal'), require('digest'), require('fiber'), require('fio')
local net = require('net.box')

local URI = 'unix/:./differences.sock'
box.cfg({log_level = 1, listen = URI})
box.schema.user.create('ann', {password = 'secret'})

local function read(path)
    local file = assert(io.open(path, 'rb'))
    local text = file:read('*a')
    file:close()
    return text
end

local function write(path, text)
    local file = assert(io.open(path, 'wb'))
    file:write(text)
    file:close()
end

-- Runs Lua in a process of its own, in `folder`, and returns what it printed once it has closed its output.
local function apart(folder, lua, engine)
    fio.mktree(folder)
    write(folder .. '/script.lua', lua)
    local command = os.getenv(engine or 'THIS_ENGINE'):gsub("'", [['\'']]):gsub('\n', "' '")
    local pipe = io.popen(("cd %s && '%s' ../boot.lua 2>errors"):format(folder, command))
    local printed = pipe:read('*a')
    pipe:close()
    return printed
end

local function new_space(name, index_options)
    local space = box.schema.space.create(name)
    space:create_index('pk', index_options)
    return space
end

local function as(login, action)
    local client = net.connect(login .. URI)
    local results = {pcall(action, client)}
    client:close()
    return results[1], results[1] or tostring(results[2])
end

local function console_client(name)
    require('console').listen('unix/:./' .. name)
    local client = require('socket').tcp_connect('unix/', './' .. name)
    client:read(128)
    return client
end

case("a space's trigger yields", function()
    return apart('trigger', [[
        box.cfg()
        local space = box.schema.space.create('s')
        space:create_index('pk')
        space:on_replace(function() require('fiber').sleep(0) end)
        print(select(2, pcall(space.insert, space, {1})), space:len())]])
end)

case('the order of a HASH scan, and of `pairs` over some tables [HASH]', function()
    local space = new_space('hashed', {type = 'hash', parts = {1, 'string'}})
    for letter in ('abcdef'):gmatch('.') do space:insert({letter}) end
    return space:pairs():map(function(tuple) return tuple[1] end):totable()
end)

case('the order of a HASH scan, and of `pairs` over some tables [pairs]', function()
    local numbers = {}
    for key = 1000, 1100 do numbers[key] = true end
    return (next(numbers))
end)

case('`index:bsize()`, and what fills `memtx_memory`', function()
    local space = new_space('sized')
    space:insert({1})
    return space.index.pk:bsize()
end)

case('dropping a collation that an index uses', function()
    box.internal.collation.create('mine', 'ICU', 'ru')
    local space = new_space('collated', {parts = {{1, 'string', collation = 'mine'}}})
    local dropped, problem = pcall(box.internal.collation.drop, 'mine')
    space:drop()
    return dropped, problem
end)

case('a duplicate primary key in a snapshot', function()
    -- The bundled engine does not compress a small snapshot, so a key in its last block can be changed.
    apart('twice', [[
        box.cfg({wal_mode = 'none'})
        local space = box.schema.space.create('s')
        space:create_index('pk', {parts = {1, 'string'}})
        space:insert({'key-a'}) space:insert({'key-b'})
        box.snapshot()]], 'BUNDLED_ENGINE')
    local snapshots = fio.glob('twice/*.snap')
    local path = snapshots[#snapshots]
    local before, header, rows, ending = read(path):match('^(.*)(\xd5\xba\x0b\xab' .. ('.'):rep(15) .. ')(.*)(....)$')
    local changed = rows:gsub('key%-b', 'key-a')
    local checksum = function(bytes) return require('pickle').pack('N', digest.crc32_update(0, bytes)) end
    local at = header:find(checksum(rows), 1, true)
    write(path, before .. header:sub(1, at - 1) .. checksum(changed) .. header:sub(at + 4) .. changed .. ending)
    return apart('twice', 'box.cfg() print(box.space.s:len())'), read('twice/errors'):match('Duplicate key[^\n]-space')
end)

case('`background = true`', function()
    apart('background', [[
        local pid = require('tarantool').pid()
        box.cfg({background = true, log = 'server.log', pid_file = 'server.pid'})
        local file = io.open('unfinished', 'w')
        file:write(require('tarantool').pid() == pid and 'the same process' or 'another process')
        file:close()
        os.rename('unfinished', 'answer')]])
    for _ = 1, 3000 do
        if fio.path.exists('background/answer') and not fio.path.exists('background/server.pid') then break end
        fiber.sleep(0.01)
    end
    return read('background/answer')
end)

case('`box.info.version`', function() return box.info.version:match('^2%.6%.0%-(%D*)') end)
case('`box.net.sql`', function() return type(box.net), type(getmetatable(box)) end)
case('`space:alter`', function() return type(box.space._schema.alter) end)
local WORDS = 'a few argument errors, YAML syntax errors'
case(WORDS .. ' [YAML]', function() return require('yaml').decode('{a: [1') end)
case(WORDS .. ' [fun.range]', function() return require('fun').range('a', 2) end)
case(WORDS .. ' [net.box get]', function()
    local space = new_space('remote')
    space:create_index('sk', {unique = false, parts = {2, 'string'}})
    space:insert({1, 'a'}) space:insert({2, 'a'})
    box.schema.user.grant('ann', 'read', 'space', 'remote')
    return as('ann:secret@', function(client) return client.space.remote.index.sk:get('a') end)
end)
case(WORDS .. ' [func.drop]', function()
    box.schema.func.create('length', {body = 'function(t) return {#t[2]} end', is_deterministic = true, is_sandboxed = true})
    new_space('functional'):create_index('length', {func = 'length', parts = {1, 'unsigned'}})
    return box.schema.func.drop('length')
end)

case('a decimal in a row of `xlog.pairs`', function()
    local space = new_space('money')
    box.snapshot()
    local path = ('%020d.xlog'):format(box.info.signature)
    space:replace({7, decimal.new('1.50')})
    box.snapshot()
    for _, row in require('xlog').pairs(path) do return row.BODY.tuple end
end)

case('a console line that the client leaves unfinished', function()
    local client = console_client('unfinished')
    client:write('cut_off = true')
    client:shutdown('W')
    return client:read(100), rawget(_G, 'cut_off')
end)

case(WORDS .. ' [collation]', function()
    box.internal.collation.create('kept', 'ICU', 'ru')
    return box.session.su('ann', box.space._collation.delete, box.space._collation, box.internal.collation.id_by_name('kept'))
end)

case('indexing by a function', function()
    local space = new_space('indexed')
    box.schema.user.create('maker')
    box.schema.user.grant('maker', 'read,write,create,drop', 'universe')
    return box.session.su('maker', function() return space:create_index('by', {func = 'length', parts = {1, 'unsigned'}}).name end)
end)

case('`require`', function()
    write('beside.lua', "return 'found'")
    return apart('elsewhere', "print((pcall(require, 'beside')))")
end)

case('cancelling a fiber that waits on `net.box`', function()
    local arrived, released = fiber.channel(1), fiber.channel(1)
    rawset(_G, 'hold', function() arrived:put(true) released:get() end)
    box.schema.func.create('hold')
    box.schema.user.grant('guest', 'execute', 'function', 'hold')
    local client = net.connect(URI)
    local waiter = fiber.create(client.call, client, 'hold')
    arrived:get()
    waiter:cancel()
    for _ = 1, 3 do client:ping() end
    local status = waiter:status()
    released:put(true)
    return status
end)

case('`xlog.pairs` at a damaged block', function()
    local space = new_space('logged')
    box.snapshot()
    local path = ('%020d.xlog'):format(box.info.signature)
    for key, word in ipairs({'first', 'second', 'third'}) do space:insert({key, word}) end
    box.snapshot()
    write('damaged.xlog', (read(path):gsub('second', 'sec0nd')))
    local words = {}
    local ok, problem = pcall(function()
        for _, row in require('xlog').pairs('damaged.xlog') do words[#words + 1] = row.BODY.tuple[2] end
    end)
    return words, ok or (tostring(problem):gsub('%d+', 'N'))
end)

case('`\\set output lua`', function()
    local client = console_client('output')
    client:write('\\set output lua\n')
    client:read(';')
    client:write("1 / 0, print\n")
    local answer = client:read(';')
    client:close()
    return answer
end)

case('`decimal` at the edge of its range', function()
    local nines = decimal.new('0.' .. ('9'):rep(38))
    return decimal.sqrt(nines), decimal.log10(nines)
end)

case('the function `LUA`', function()
    return as('', function(client) return client:call('LUA', {'return 1'}) end)
end)

case('calling `box.schema.user.info`', function()
    return as('', function(client) return client:call('box.schema.user.info', {'ann'}) end)
end)

case('signing in under an unknown or a disabled name [unknown]', function()
    return net.connect('bob:secret@' .. URI).error
end)

case('signing in under an unknown or a disabled name [disabled]', function()
    box.schema.user.disable('ann')
    return net.connect('ann:wrong@' .. URI).error
end)

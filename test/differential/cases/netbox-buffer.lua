local case = require('case')

box.cfg({log = 'log', listen = 'unix/:./s.sock', feedback_enabled = false})
box.schema.user.grant('guest', 'super')
box.schema.space.create('items'):create_index('primary')

buffer, ffi = require('buffer'), require('ffi')
b, c = buffer.ibuf(), require('net.box').connect(box.cfg.listen)
items, whole, bare = c.space.items, {buffer = b}, {buffer = b, skip_header = true}

function echo(...) return ... end
function pushing() box.session.push('a') box.session.push({1}) return 2 end

-- Empties the buffer, and gives the arguments and what it held.
function taken(...)
    local bytes = ffi.string(b.rpos, b:size())
    b:reset()
    return {...}, bytes:hex()
end

case.lines([==[
taken(c:call('echo', {1, 'a'}, whole))
taken(c:call('echo', {}, bare), c:eval('return 7', {}, bare))
taken(c:call('echo', {1}, {skip_header = true}))
c:call('echo', {('x'):rep(200000)}, bare), b:size(), b:reset()
taken(items:insert({1, 'a'}, whole))
taken(items:replace({2}, bare))
taken(items:update(2, {{'=', 2, 'b'}}, bare))
taken(items:upsert({3}, {}, bare))
taken(items:delete(3, bare), items:delete(3, bare))
taken(items:select(nil, whole))
taken(items.index.primary:select(1, {buffer = b, skip_header = true, iterator = 'GT'}))
taken(c:ping(whole))
items:get(1, whole)
items.index.primary:min(nil, whole)
items.index.primary:max(nil, whole)
items.index.primary:count(nil, whole)
items:insert({1}, bare)
c:eval('error("inside", 0)', {}, whole)
taken()
f = c:call('echo', {1}, {buffer = b, is_async = true}) return b:size(), taken(f:wait_result(), f:result())
f = c:call('echo', {1}, {buffer = b, is_async = true}) f:discard() c:ping() return taken()
sizes = {} return taken(c:call('pushing', {}, {buffer = b, on_push = table.insert, on_push_ctx = sizes}), sizes)
f = c:call('pushing', {}, {buffer = b, skip_header = true, is_async = true})
sizes = {} for _, size in f:pairs() do sizes[#sizes + 1] = size end return taken(sizes)
]==])

os.exit(0)

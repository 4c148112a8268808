-- Each kind of access check: an action is refused, and then allowed with the rights that it needs.
local case = require('case')
local net = require('net.box')
box.cfg({feedback_enabled = false, log_level = 1, listen = 'unix/:./rights.sock'})
local user, schema = box.schema.user, box.schema

local function new_space(name)
    local space = schema.space.create(name)
    space:create_index('pk')
    return space
end

-- Ann may write every row of the schema, so that only the checks on the objects themselves stand in her way.
user.create('ann', {password = 'secret'})
user.create('bob')
for name in ('_schema _space _index _func _func_index _user _priv _sequence _sequence_data _space_sequence _truncate _trigger _fk_constraint _ck_constraint'):gmatch('%S+') do
    user.grant('ann', 'read,write', 'space', name)
end

local function attempt(action)
    local ok, problem = pcall(box.session.su, 'ann', action)
    -- The engines name a collation differently; see differences.lua.
    return ok or (tostring(problem):gsub("collation '.*' is", 'collation is'))
end

-- Tries the action, and again after each of the grants; then takes them back.
local function needs(title, action, ...)
    local grants = {...}
    case(title, function()
        local outcomes = {attempt(action)}
        for _, grant in ipairs(grants) do
            user.grant('ann', unpack(grant))
            table.insert(outcomes, attempt(action))
        end
        for _, grant in ipairs(grants) do pcall(user.revoke, 'ann', unpack(grant)) end
        return unpack(outcomes)
    end)
end

local s, q = new_space('s'), schema.sequence.create('q')
local client = net.connect('ann:secret@' .. box.cfg.listen)
local READ, WRITE = {'read', 'space', 's'}, {'write', 'space', 's'}

for _, method in ipairs({'select', 'get', 'count', 'min', 'max', 'random'}) do
    needs(method, function() s.index.pk[method](s.index.pk, 1) end, WRITE, READ)
end
needs('pairs', function() s:pairs():totable() end, READ)
needs('len', function() s:len() end, READ)
needs('insert', function() s:insert({1}) end, READ, WRITE)
needs('replace', function() s:replace({1}) end, WRITE)
needs('update', function() s:update(1, {}) end, WRITE)
needs('upsert', function() s:upsert({1}, {}) end, WRITE)
needs('delete', function() s:delete(1) end, WRITE)
needs('truncate', function() s:truncate() end, READ, WRITE)

needs('sequence:next', function() q:next() end, {'read', 'sequence', 'q'}, {'write', 'sequence', 'q'})
needs('sequence:set', function() q:set(5) end, {'write', 'sequence', 'q'})
needs('sequence:reset', function() q:reset() end, {'write', 'sequence', 'q'})
local numbered = new_space('numbered')
needs('attach a sequence', function() box.space._space_sequence:insert({numbered.id, q.id, false, 0, ''}) end,
    {'read', 'sequence', 'q'}, {'write', 'sequence', 'q'}, {'alter', 'space', 'numbered'})
needs('insert with a sequence', function() numbered:insert({box.NULL}) end,
    {'write', 'space', 'numbered'}, {'write', 'sequence', 'q'})
numbered:drop()

needs('create a space', function() schema.space.create('hers') end, {'create', 'space'})
needs('use her own space', function() box.space.hers:format({{'id'}}) box.space.hers:drop() end)
needs('alter a space', function() s:format({{'id'}}) end, WRITE, {'alter', 'space', 's'})
needs('create an index', function() s:create_index('second') end, {'create', 'space', 's'})
needs('alter an index', function() s.index.second:rename('other') end, {'alter', 'space', 's'})
needs('drop an index', function() s.index.other:drop() end, {'drop', 'space', 's'})
local bare = schema.space.create('bare')
needs('drop a space', function() box.space._space:delete(bare.id) end, {'drop', 'space'})

needs('create a sequence', function() schema.sequence.create('hers') end, {'create', 'sequence'})
needs('alter a sequence', function() q:alter({step = 2}) end, {'alter', 'sequence', 'q'})
needs('drop a sequence', function() box.space._sequence_data:delete(q.id) box.space._sequence:delete(q.id) end, {'drop', 'sequence'})

schema.func.create('key', {body = 'function(t) return {t[1]} end', is_deterministic = true, is_sandboxed = true})
needs('create a function', function() schema.func.create('hers') end, {'create', 'function'})
needs('call a stored function', function() box.func.key:call({{1}}) end, {'execute', 'function', 'key'})
schema.func.create('spare')
needs('drop a function', function() box.space._func:delete(box.func.spare.id) end, {'drop', 'function'})

local function id_of(name) return box.space._user.index.name:get(name)[1] end
local function new_account(id, name, kind) box.space._user:insert({id, id_of('ann'), name, kind, setmetatable({}, {__serialize = 'map'})}) end
needs('create a user', function() new_account(50, 'made', 'user') end, {'create', 'role'}, {'create', 'user'})
needs('create a role', function() new_account(51, 'team', 'role') end, {'create', 'user'}, {'create', 'role'})
needs("set another's password", function() user.passwd('bob', 'x') end, {'alter', 'user', 'bob'})
schema.role.create('spare')
needs('drop a role', function() box.space._user:delete(id_of('spare')) end, {'drop', 'role'})
needs("grant on another's space", function() user.grant('bob', 'read', 'space', 's') end, READ)
needs('grant on the universe', function() user.grant('ann', 'execute', 'universe') end)
needs('grant a role', function() user.grant('ann', 'super') end)
needs("grant in admin's name", function() box.space._priv:insert({1, id_of('ann'), 'space', s.id, 1}) end)
needs("revoke admin's grant", function() box.space._priv:delete({id_of('bob'), 'universe', 0}) end)
needs('create a collation', function() box.space._collation:insert({900, 'mine', 1, 'ICU', 'ru', {strength = 'primary'}}) end,
    {'create', 'universe'})
needs('drop a collation', function() box.space._collation:delete(900) end, {'drop', 'universe'})

rawset(_G, 'plain', function() end)
needs('eval', function() client:eval('return') end, {'execute', 'function'}, {'execute', 'universe'})
needs('call what is not in _func', function() client:call('plain') end, {'execute', 'universe'})
schema.func.create('plain')
needs('call', function() client:call('plain') end, {'execute', 'function', 'key'}, {'execute', 'function', 'plain'})

local function visible(view, name)
    return function() if not box.space[view].index.name:get(name) then error('hidden', 0) end end
end
user.revoke('ann', 'read,write', 'space', '_space')
user.revoke('ann', 'read,write', 'space', '_func')
user.revoke('ann', 'read,write', 'space', '_user')
needs('see a space', visible('_vspace', 's'), READ)
needs('see a function', visible('_vfunc', 'plain'), {'execute', 'function', 'plain'})
needs('see a user', visible('_vuser', 'bob'), {'read', 'space', '_user'})

user.grant('ann', 'read,write,execute', 'universe')
user.revoke('ann', 'usage', 'universe')
local USAGE = {'usage', 'universe'}
needs('read without usage', function() s:select() end, USAGE)
needs('eval without usage', function() client:eval('return') end, USAGE)
needs('call without usage', function() client:call('plain') end, {'execute', 'function', 'plain'}, USAGE)

local function sign_in(login)
    local connection = net.connect(login .. '@' .. box.cfg.listen)
    local outcome = connection.error or connection.state
    connection:close()
    return outcome
end
user.grant('ann', 'usage', 'universe')
case('sign in', function() return sign_in('ann:secret'), sign_in('ann:secreT'), sign_in('ann:'), sign_in('admin:') end)
user.revoke('ann', 'session', 'universe')
case('sign in without session', function() return sign_in('ann:secret') end)
needs('su without session', function() end, {'session', 'universe'})

box.cfg({read_only = true})
case('read-only', function() return pcall(s.replace, s, {1}) end)
case('read-only sequence', function() return pcall(box.sequence.hers.next, box.sequence.hers) end)

-- A server on which a guest may change the rows of one space with every kind of index, and call one function.
box.cfg{log = 'log', log_level = 3, wal_mode = 'none'}

local space = box.schema.space.create('tuples', {id = 512, format = {{'id', 'unsigned'}, {'data', 'any'}}})
local function index(name, type, part)
    part.is_nullable = type == 'tree' or nil
    space:create_index(name, {type = type, unique = type == 'hash', parts = {part}})
end
space:create_index('primary')
index('hash', 'hash', {1, 'unsigned'})
index('bits', 'bitset', {1, 'unsigned'})
index('nested', 'tree', {2, 'scalar', path = 'b', collation = 'unicode_ci'})
index('each', 'tree', {3, 'number', path = '[1][*]'})
index('scalar', 'tree', {4, 'scalar'})

local boxes = box.schema.space.create('boxes', {id = 513})
boxes:create_index('primary')
boxes:create_index('area', {type = 'rtree', unique = false, parts = {2, 'array'}})

function echo(...) return ... end
box.schema.func.create('echo')
box.schema.user.grant('guest', 'execute', 'function', 'echo')
box.schema.user.grant('guest', 'read,write', 'space', 'tuples')
box.schema.user.grant('guest', 'read,write', 'space', 'boxes')

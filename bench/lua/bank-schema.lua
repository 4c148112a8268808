-- The spaces of the benchmark's application.
local accounts = box.schema.space.create('accounts', {id = 512, format = {
    {'id', 'unsigned'}, {'name', 'string'}, {'city', 'string'}, {'balance', 'integer'}, {'is_active', 'boolean'},
    {'details', 'map'},
}})
accounts:create_index('primary', {parts = {'id'}})
accounts:create_index('city', {parts = {'city'}, unique = false})

local transfers = box.schema.space.create('transfers', {id = 513, format = {
    {'id', 'unsigned'}, {'source', 'unsigned'}, {'target', 'unsigned'}, {'amount', 'unsigned'},
}})
transfers:create_index('primary', {parts = {'id'}})
transfers:create_index('source', {parts = {'source'}, unique = false})

-- Gives the account of that number.
return function(id)
    return {id, 'Customer ' .. id, 'city-' .. id * 7919 % 1000, 1000000, id % 5 > 0, {plan = 'basic', seats = id % 50}}
end

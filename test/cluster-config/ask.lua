-- Prints what require('config'):get() would give for an instance, or why it would not start. It applies nothing, so
-- any option may be tried.
local config, json = require('config'), require('json').new()
json.cfg({encode_sparse_safe = 0, encode_sparse_ratio = 1})
config._instance_name, config._config_file = arg[1], require('fio').abspath('config.yaml')
local is_valid, result = pcall(function()
    config:_initialize()
    config:_store(config:_collect({sync_source = 'all'}))
    return config._configdata:get(nil, {use_default = true})
end)
print(json.encode(is_valid and {values = result} or {refusal = tostring(result)}))
os.exit(0)

-- Hands the `sharding` section to the public module vshard, which the application brings with it.
local import = ...
local watchers = import('cluster/newer-calls/watchers')

local OLDEST_PATCH = 25

local sharding = {}
local writer_watcher

local function exports()
    local module = require('vshard.storage.exports')
    return module.compile(module.log[#module.log]), module
end

local function create_functions()
    if box.info.ro then return end
    local compiled, module = exports()
    box.session.su('admin', box.atomic, module.deploy_funcs, compiled)
end

-- Raises unless a vshard that can do the job is installed.
function sharding.load()
    local ok, vshard = pcall(require, 'vshard')
    if not ok and not tostring(vshard):find("module 'vshard' not found", 1, true) then error(vshard, 0) end
    local advice = '\nTry this: run `ctl rocks install vshard` in ' .. package.searchroot()
    if not ok then error('sharding.roles needs the module vshard, which is not installed' .. advice, 0) end
    local patch = tonumber(vshard.consts.VERSION:match('^0%.1%.(%d+)'))
    if patch and patch < OLDEST_PATCH then
        error(('The vshard module is too old: the minimum supported version is 0.1.%d%s'):format(OLDEST_PATCH, advice), 0)
    end
    -- vshard tells by the version number whether instances have names. Under a cluster config they do, in this 2.6.
    local features = (package.loaded['vshard.util'] or {}).feature
    if features then features.persistent_names = true end
    rawset(_G, 'vshard', vshard)
end

-- What the role `sharding` of `credentials` may do on a storage.
function sharding.storage_role()
    local functions = {}
    for name in pairs(exports().funcs) do table.insert(functions, name) end
    return {roles = {'replication'}, privileges = {{permissions = {'execute'}, functions = functions}}}
end

-- The writer of a storage's set makes the functions that routers and other storages call.
function sharding.keep_functions(is_storage)
    if writer_watcher then writer_watcher:unregister() end
    writer_watcher = nil
    if not is_storage then return end
    create_functions()
    writer_watcher = watchers.watch('box.status', create_functions)
end

function sharding.configure(plan, instance_name)
    local vshard = require('vshard')
    if plan.is_storage then vshard.storage.cfg(plan.cfg, instance_name) end
    if plan.is_router then vshard.router.cfg(plan.cfg) end
end

return sharding

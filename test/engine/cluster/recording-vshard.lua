-- Stands where vshard would be installed, and records what the server asks of it.
local calls = {}

package.loaded['vshard.util'] = {feature = {}}
package.loaded['vshard.storage.exports'] = {
    log = {{'vshard.old'}, {'vshard.storage.call'}},
    compile = function(names) return {funcs = {[names[1]] = {}}} end,
    deploy_funcs = function(exports)
        for name in pairs(exports.funcs) do box.schema.func.create(name, {if_not_exists = true}) end
    end,
}

local function recorder(role)
    return {
        cfg = function(cfg, name) table.insert(calls, {role = role, cfg = cfg, name = name}) end,
        info = function() return {bucket = {unknown = 0}} end,
    }
end

return {
    calls = calls,
    consts = {VERSION = os.getenv('VSHARD_VERSION') or '0.1.40'},
    router = recorder('router'),
    storage = recorder('storage'),
}

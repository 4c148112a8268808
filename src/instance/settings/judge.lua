-- Asks a Tarantool 3 what it was built with, and what it has against a cluster config. Nothing is applied.
local request = ...
package.setsearchroot(request.workDir)
pcall(require('log').level, 1)

local features = {}
if require('tarantool').package == 'Tarantool Enterprise' then table.insert(features, 'enterprise') end
if box.internal.feedback_daemon ~= nil then table.insert(features, 'feedback') end
local has_vshard, vshard = pcall(require, 'vshard')
local patch = has_vshard and tonumber(tostring(vshard.consts.VERSION):match('^0%.1%.(%d+)'))
if has_vshard and (patch == nil or patch >= 41) then table.insert(features, 'vshard') end

local answer = {version = _TARANTOOL:match('^%d+%.%d+%.%d+'), features = features}
-- These modules are no promise of Tarantool's. Without them there is no verdict.
local has_source, source = pcall(function() return require('internal.config.source.file').new() end)
local has_schema, schema = pcall(require, 'internal.config.cluster_config')
if has_source and has_schema then
    local is_valid, refusal = pcall(function()
        source:sync({_config_file = request.path})
        schema:validate(source:get())
    end)
    answer.accepts = is_valid
    answer.refusal = not is_valid and tostring(refusal) or nil
end
return answer

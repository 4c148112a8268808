-- Keeps the console listening where the config says, or nowhere.
local import = ...
local host = import('cluster/cluster.host')

local current_path, server

return function(path)
    if path == current_path then return end
    -- The old socket stays if the new one cannot be had.
    local next_server = path and require('console').listen('unix/:' .. host.bindable_path(path))
    if server then server:close() end
    current_path, server = path, next_server
end

-- The first address on which an instance listens.
if type(box.cfg) ~= 'table' then return {cwd = '/'} end

local function first(listen)
    if type(listen) == 'table' then return first(listen.uri or listen[1]) end
    return listen and tostring(listen)
end

-- Only box.info knows which port 0 became, but it does not know the path of a socket.
local listen = first(box.cfg.listen)
if listen and (':' .. listen):find(':0$') then listen = first(box.info.listen) end
return {listen = listen, cwd = require('fio').cwd()}

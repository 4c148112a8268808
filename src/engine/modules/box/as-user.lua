-- as_user(user_id, fn, ...) calls a function with another effective user, and then puts the former one back.
local import = ...
local host = import('box/session.host')
local set_effective_user, restore_effective_user = host.set_effective_user, host.restore_effective_user

local function finish(former, succeeded, ...)
    restore_effective_user(former)
    if not succeeded then error((...), 0) end
    return ...
end

return function(user_id, fn, ...)
    return finish(set_effective_user(user_id), pcall(fn, ...))
end

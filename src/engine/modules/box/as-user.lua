-- as_user(user_id, fn, ...) calls a function with another effective user, and then puts the former one back.
local import = ...
local set_effective_user = import('box/session.host').set_effective_user

local function finish(former_id, succeeded, ...)
    set_effective_user(former_id)
    if not succeeded then error((...), 0) end
    return ...
end

return function(user_id, fn, ...)
    return finish(set_effective_user(user_id), pcall(fn, ...))
end

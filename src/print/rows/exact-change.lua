-- Defines ctl_apply, which makes a change from its stored bytes, for the values that Lua has no literal for.
local rows = pcall(require, 'ffi') and loadstring((...))() or require('ctl.replay')

rawset(_G, 'ctl_apply', function(change)
    local _, _, failure = rows.apply(change, 'stop')
    if failure ~= nil then error(failure) end
end)

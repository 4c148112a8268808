-- The global `box`. Until the first box.cfg it holds only what needs no database.
local import = ...
import('box/gateway')

local box = {
    NULL = import('cdata').NULL,
    error = import('box/error'),
    tuple = import('box/tuple'),
    session = import('box/session'),
    index = import('box/read.host').iterator_types,
    internal = {session = import('box/session-events').internal},
}

function box.execute()
    import('box/error.host').unsupported('SQL')
end

setmetatable(box, {
    __index = function()
        error('Please call box.cfg{} first', 2)
    end,
})

local function open_database()
    setmetatable(box, nil)
    import('box/database')(box)
end

rawset(_G, 'box', box)
import('box-server/init')(box, {on_configuring = open_database})

return box

-- The global `box`. Until the first box.cfg it holds only what needs no database.
local import = ...
import('box/gateway')
-- Test runners drop C's frames from a remote traceback, and would keep those that serve the request.
import('debug-frames')['@builtin/box/call.lua'] = true

local is_open = false

local box = {
    NULL = import('cdata').NULL,
    error = import('box/error'),
    tuple = import('box/tuple'),
    session = import('box/session'),
    index = import('box/read.host').iterator_types,
    internal = {
        session = import('box/session-events').internal,
        schema_version = function() return is_open and import('box/catalog.host').schema_version() or 0 end,
        check_space_arg = function(...) return import('box/space-object').check_self(...) end,
        check_index_arg = function(...) return import('box/index-object').check_self(...) end,
        check_primary_index = function(space) return import('box/space-object').primary_index(space) end,
        check_iterator_type = function(options, is_key_empty)
            return import('box/index-object').iterator_type(options) or is_key_empty and box.index.ALL or box.index.EQ
        end,
    },
}

function box.execute()
    import('box/error.host').unsupported('SQL')
end

-- Tarantool 2.6 has no box.net, so no listing of `box` shows it.
setmetatable(box, {
    __index = function(_, name)
        if name == 'net' then return import('sql/classic') end
        if not is_open then error('Please call box.cfg{} first', 2) end
    end,
})

local function open_database()
    is_open = true
    import('box/database')(box)
end

rawset(_G, 'box', box)
package.loaded['box.internal'], package.loaded['box.internal.session'] = box.internal, box.internal.session
import('box-server/init')(box, {on_configuring = open_database})

return box

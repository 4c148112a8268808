local getinfo = debug.getinfo

local function source_file(level)
    local frame = getinfo(level + 1, 'S')
    return frame and frame.source:match('^@(.*)')
end

function debug.sourcefile(level)
    return (source_file(level or 2))
end

function debug.sourcedir(level)
    return (source_file(level or 2) or ''):match('^(.*)/') or '.'
end

setmetatable(debug, {
    __index = function(_, key)
        if key == '__file__' then return (source_file(2)) end
        if key == '__dir__' then return (debug.sourcedir(3)) end
        return nil
    end,
})

function debug.debug()
    error("debug.debug is not available in the bundled engine: use require('console').start()", 2)
end

debug.getuservalue, debug.setuservalue, debug.setcstacklimit = nil, nil, nil

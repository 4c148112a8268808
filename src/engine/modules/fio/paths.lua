-- The functions of fio that work on the text of a path.
local import = ...
local files = import('fio/files.host')

local paths = {}

function paths.pathjoin(...)
    local parts = {}
    for index = 1, select('#', ...) do
        local part = select(index, ...)
        if part == nil then error('fio.pathjoin(): undefined path part ' .. index) end
        if part ~= '' then parts[#parts + 1] = tostring(part) end
    end
    if #parts == 0 then return '.' end
    local path = table.concat(parts, '/'):gsub('/+', '/')
    return (path:gsub('(.)/$', '%1'))
end

function paths.basename(path, suffix)
    if type(path) ~= 'string' then error('Usage: fio.basename(path[, suffix])') end
    local name = path:match('[^/]*$')
    suffix = suffix ~= nil and tostring(suffix) or ''
    if suffix ~= '' and name:sub(-#suffix) == suffix then return name:sub(1, -#suffix - 1) end
    return name
end

function paths.dirname(path)
    if type(path) ~= 'string' then error('Usage: fio.dirname(path)') end
    local parent = path:match('^(.*[^/])/+[^/]+/*$')
    if parent then return parent end
    local root = path:match('^/*')
    -- POSIX leaves the meaning of exactly two leading slashes to the system, so they are kept.
    return root == '' and '.' or root == '//' and root or '/'
end

function paths.abspath(path)
    if path == nil then error('Usage: fio.abspath(path)') end
    path = tostring(path)
    if path:sub(1, 1) ~= '/' then path = assert(files.cwd()) .. '/' .. path end
    local names = {}
    for name in path:gmatch('[^/]+') do
        if name == '..' then
            names[#names] = nil
        elseif name ~= '.' then
            names[#names + 1] = name
        end
    end
    return '/' .. table.concat(names, '/')
end

return paths

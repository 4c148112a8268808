local import = ...
import('lua54')
local host = import('base.host')
function host.bind(fn, first) return function(...) return fn(first, ...) end end
unpack = table.unpack
os.getenv = host.getenv
function loadstring(source, name) return host.load(source, name or source) end
function print(...)
    local parts = table.pack(...)
    for i = 1, parts.n do parts[i] = tostring(parts[i]) end
    host.write(table.concat(parts, '\t') .. '\n')
end

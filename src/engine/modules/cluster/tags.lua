-- The YAML that a role or an application may have in its first comment, after `-- --- #tarantool.metadata.v1`.
local import = ...
local host = import('cluster/cluster.host')

local function read_tags(path)
    local file = path and io.open(path)
    if not file then return {} end
    local prefix, lines = nil, {}
    for line in file:lines() do
        line = line:lstrip()
        if line ~= '' and not line:startswith('#!') then
            prefix = prefix or line:match('^(%-%-%s+)%-%-%- #tarantool%.metadata%.v%d+%s*$')
            if not line:startswith(prefix or '--') then break end
            if prefix then table.insert(lines, line:sub(#prefix + 1)) end
            if prefix and lines[#lines]:startswith('...') then break end
        end
    end
    file:close()
    local tags = prefix and require('yaml').decode(table.concat(lines, '\n'))
    return type(tags) == 'table' and tags or {}
end

-- Raises if its `fail_if` holds. Returns whether it is to load before the first box.cfg.
return function(kind, name, path)
    local tags = read_tags(path)
    if tags.fail_if ~= nil and host.holds(tags.fail_if) then
        error(('%s %q failed the "fail_if" check: %q'):format(kind, name, tags.fail_if), 0)
    end
    return tags.early_load == true
end

-- The role that `ctl promote` has given an instance, which counts above what its script says. The file is read at every
-- use, so that a change or its removal needs no word to the server.

local fio = require('fio')
local json = require('json')

local FILE_MODE = tonumber('640', 8)

local role = {}
local path
-- What the script has asked for.
local own = {}

local function read()
    if not fio.stat(path) then return nil end
    local file, problem = io.open(path, 'rb')
    if not file then error('cannot read its role: ' .. problem, 0) end
    local is_json, kept = pcall(json.decode, file:read('*a'))
    file:close()
    if is_json and type(kept) == 'table' and type(kept.readOnly) == 'boolean' then return kept end
    error(('%s holds no role: remove it, then run `ctl promote` for the member that is to write'):format(path), 0)
end

-- With elections the server decides.
local function current()
    return (own.election_mode or 'off') == 'off' and read() or nil
end

-- The value of `replication`, in any of its forms, as a list with more sources. Also gives the length that it had.
local function with_sources(given, follows)
    local sources = type(given) == 'table' and not given.uri and table.copy(given) or {given ~= '' and given or nil}
    local count, is_listed = #sources, {}
    for _, source in ipairs(sources) do is_listed[source] = true end
    for _, source in ipairs(follows) do
        if not is_listed[source] then table.insert(sources, source) end
    end
    return sources, count
end

-- Gives the options with the role put over them.
function role.over(given, is_first)
    local options = table.copy(given)
    if is_first then own = {} end
    for _, name in ipairs({'read_only', 'election_mode'}) do
        if given[name] ~= nil then own[name] = given[name] end
    end
    local kept = (is_first or given.read_only ~= nil or given.replication ~= nil) and current()
    if not kept then return options end
    if is_first or given.read_only ~= nil then options.read_only = kept.readOnly end
    if kept.readOnly and kept.follows and (is_first or given.replication ~= nil) then
        local count
        options.replication, count = with_sources(given.replication, kept.follows)
        -- Before 2.11 every source counts towards the quorum, and the added ones must not make an orphan.
        if is_first and options.replication_connect_quorum == nil and not box.ctl.make_bootstrap_leader then
            options.replication_connect_quorum = count
        end
    end
    return options
end

-- What a person or ctl types is not the script's word. It may close the instance, but not open it against its role.
function role.check_typed(options)
    local kept = options.read_only == false and current()
    if kept and kept.readOnly then
        error(('it is read-only by %s: run `ctl promote` to make it the writer, or remove that file'):format(path), 0)
    end
end

-- In words, if the role differs from the script's.
function role.describe()
    local is_read, kept = pcall(current)
    if not is_read or not kept or kept.readOnly == (own.read_only == true) then return nil end
    return ('%s by `ctl promote`, which overrides its script (%s)'):format(kept.readOnly and 'read-only' or 'the writer', path)
end

-- For a ctl on another host; role-file.ts does the same on this one.
function role.keep(change)
    local function check(result, problem)
        return result or error(('cannot write %s: %s'):format(path, tostring(problem)), 0)
    end
    local kept = read() or {readOnly = true}
    if change.readOnly ~= nil then kept.readOnly = change.readOnly end
    if change.source then kept.follows = with_sources(kept.follows, {change.source}) end
    local draft = check(fio.open(path .. '.new', {'O_WRONLY', 'O_CREAT', 'O_TRUNC'}, FILE_MODE))
    check(draft:write(json.encode(kept)))
    check(draft:fsync())
    draft:close()
    check(fio.rename(path .. '.new', path))
    local folder = check(fio.open(fio.dirname(path), {'O_RDONLY'}))
    check(folder:fsync())
    folder:close()
end

function role.use(file)
    path = file
end

return role

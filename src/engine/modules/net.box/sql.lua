-- SQL requests, which a real Tarantool at the other end can answer.
local import = ...
local wire = import('net.box/wire.host')

local KEY = wire.SQL_KEY
local COLUMN_FIELDS = {[0] = 'name', 'type', 'collation', 'is_nullable', 'is_autoincrement', 'span'}
local ROW_COUNT, AUTOINCREMENT_IDS = 0, 1

local sql = {}

--- The keys and values of a request. `query` is SQL text, or the id of a prepared statement.
function sql.body(method, query, parameters, sql_options)
    if sql_options ~= nil then box.error(box.error.UNSUPPORTED, method, 'options') end
    if method == 'prepare' and type(query) ~= 'string' then
        box.error(box.error.SQL_PREPARE, 'expected string as SQL statement')
    end
    if method == 'unprepare' and type(query) ~= 'number' then error('query id is expected to be numeric') end
    local key = type(query) == 'number' and KEY.statementId or KEY.text
    if method ~= 'execute' then return key, query end
    return key, query, KEY.binds, parameters or {}, KEY.options, {}
end

local function columns(rows)
    if rows == nil then return nil end
    local named = {}
    for number, row in ipairs(rows) do
        named[number] = {}
        for key, name in pairs(COLUMN_FIELDS) do named[number][name] = row[key] end
    end
    return named
end

function sql.result(tuples, stream)
    local body = wire.read_body(stream)
    local info = body[KEY.info]
    if info then return {row_count = info[ROW_COUNT], autoincrement_ids = info[AUTOINCREMENT_IDS]} end
    if next(body) == nil then return nil end
    return {
        metadata = columns(body[KEY.metadata]), rows = body[wire.KEY.data] and tuples,
        stmt_id = body[KEY.statementId], params = columns(body[KEY.bindMetadata]), param_count = body[KEY.bindCount],
    }
end

return sql

-- box.stat, box.slab and the other figures of memory.
local import = ...
local host = import('box-server/statistics.host')

-- A table that gives all its figures when called or printed, and one of them when indexed.
local function live(fields, compute)
    local function all()
        return compute()
    end
    return setmetatable(fields, {__call = all, __serialize = all, __index = function(_, name) return compute()[name] end})
end

local VINYL_FIGURES = {
    disk = 'data index data_compacted',
    memory = 'tuple_cache tx level0 page_index bloom_filter',
    regulator = 'dump_bandwidth dump_watermark rate_limit write_rate',
    scheduler = 'tasks_inprogress tasks_completed tasks_failed dump_count dump_time dump_input dump_output '
        .. 'compaction_queue compaction_time compaction_input compaction_output',
    tx = 'commit rollback conflict transactions statements gap_locks read_views',
}

local function vinyl()
    local groups = {}
    for group, names in pairs(VINYL_FIGURES) do
        groups[group] = {}
        for name in names:gmatch('%S+') do groups[group][name] = 0 end
    end
    return groups
end

local stat = live({
    net = live({}, host.network),
    reset = host.reset,
    -- There is no vinyl space and no SQL statement to count.
    vinyl = vinyl,
    sql = function() return {sql_search_count = 0, sql_sort_count = 0, sql_found_count = 0, sql_xfer_count = 0} end,
}, host.requests)

local function with_lua_bytes(compute)
    return function()
        local figures = compute()
        figures.lua = math.floor(collectgarbage('count') * 1024)
        return figures
    end
end

return {
    stat = stat,
    slab = {info = host.slab_info, stats = host.slab_stats, check = host.slab_check},
    memory = with_lua_bytes(host.memory),
    runtime = with_lua_bytes(host.runtime),
}

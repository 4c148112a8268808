local case = require('case')

function first(options)
    options.feedback_enabled = false
    options.log = options.log or 'server.log'
    box.cfg(options)
end

case.lines[[
    first{unknown = 1}
    first{log = 'foo:bar'}
    first{log = 'syslog:x=1'}
    first{log = 'syslog:facility=zz'}
    first{log = 'syslog:identity=a,identity=b'}
    first{log = 'syslog:', log_format = 'json'}
    first{wal_mode = 'sometimes'}
    first{wal_max_size = 1}
    first{memtx_min_tuple_size = 1}
    first{instance_uuid = 'x'}
    first{replicaset_uuid = '00000000-0000-0000-0000-000000000000'}
    first{vinyl_range_size = 1}
    first{vinyl_write_threads = 1}
    first{vinyl_bloom_fpr = 2}
    type(box.cfg)
]]

box.cfg{
    feedback_enabled = false,
    logger = 'server.log', snap_dir = '.', snapshot_period = 100, snapshot_count = 3, slab_alloc_arena = 0.125,
    slab_alloc_minimal = 32, slab_alloc_maximal = 2000000, panic_on_snap_error = true, panic_on_wal_error = true,
}

case('defaults and old names', function()
    return box.cfg
end)

local names = {'username', 'work_dir', 'pid_file', 'custom_proc_title', 'snap_io_rate_limit'}
for name in pairs(box.cfg) do
    if not name:match('^log') and name ~= 'feedback_enabled' then table.insert(names, name) end
end
table.sort(names)

for _, name in ipairs(names) do
    case(name .. ' with a wrong type', function() box.cfg{[name] = print} end)
    local value = box.cfg[name]
    if type(value) == 'number' or type(value) == 'boolean' and name ~= 'replication_anon' then
        case(name .. ' at run time', function()
            box.cfg{[name] = type(value) == 'number' and value + 1 or not value}
            return box.cfg[name]
        end)
    end
end

case.lines[[
    box.cfg{unknown = 1}
    box.cfg{1}
    box.cfg()
    box.cfg{wal_mode = 'write', wal_dir = '.'}
    box.cfg{wal_mode = 'none'}
    box.cfg{memtx_dir = 'other'}
    box.cfg{username = 'nobody'}
    box.cfg{log = 'other.log'}
    box.cfg{log_nonblock = true}
    box.cfg{log_level = 'loud'}
    box.cfg{log_level = true}
    box.cfg{log_format = 'xml'}
    box.cfg{log_level = 'verbose'} return box.cfg.log_level
    box.cfg{log_level = 5} return box.cfg.log_level, require('log').cfg.level
    require('log').level(4) return box.cfg.log_level
    box.cfg{memtx_memory = 1000}
    box.cfg{memtx_memory = -1}
    box.cfg{memtx_memory = 400000000} return box.cfg.memtx_memory
    box.cfg{checkpoint_count = 0}
    box.cfg.checkpoint_count
    box.cfg{checkpoint_count = box.NULL} return box.cfg.checkpoint_count
    box.cfg{snapshot_count = 7} return box.cfg.checkpoint_count, box.cfg.snapshot_count
    box.cfg{snapshot_count = 4, checkpoint_count = 5}
    box.cfg{snapshot_period = 'x'}
    box.cfg{checkpoint_count = ''} return box.cfg.checkpoint_count
    box.cfg{readahead = 1}
    box.cfg{net_msg_max = 1}
    box.cfg{sql_cache_size = -1}
    box.cfg{replication_timeout = 0}
    box.cfg{replication_connect_quorum = -1}
    box.cfg{replication_sync_lag = 0}
    box.cfg{replication_synchro_quorum = 0}
    box.cfg{replication = true}
    box.cfg{replication = {}} return box.cfg.replication
    box.cfg{instance_uuid = box.info.uuid, replicaset_uuid = box.info.cluster.uuid}
    box.cfg{instance_uuid = '11111111-1111-1111-1111-111111111111'}
    box.cfg{listen = 'a b'}
    box.cfg{listen = 'localhost'}
    box.cfg{listen = '127.0.0.1:0'} return box.cfg.listen, box.info.listen:match('^127.0.0.1:[1-9]%d+$') ~= nil
    box.cfg{listen = ''} return box.cfg.listen, box.info.listen
    (pcall(function() box.cfg.extra = 1 end))

    box.cfg{read_only = true} return box.info.ro, box.ctl.wait_ro()
    box.schema.space.create('refused')
    box.ctl.wait_rw(0.001)
    box.ctl.wait_rw('soon')
    require('fiber').new(function() box.cfg{read_only = false} end) box.ctl.wait_rw() return box.info.ro
]]

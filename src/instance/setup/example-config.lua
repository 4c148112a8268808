-- ctl's config. It is Lua, and relative paths count from this file's folder.

default_cfg = {
    pid_file  = 'run',  -- run/NAME.pid, and the control socket run/NAME.control
    wal_dir   = 'data', -- data/NAME/
    memtx_dir = 'data',
    vinyl_dir = 'data',
    log       = 'log',  -- log/NAME.log

    -- Any other key is a default for box.cfg in every instance.
    feedback_enabled = false,
}

-- Each NAME.lua in this folder is an instance.
instance_dir = 'instances'

-- 'bundled' or 'tarantool'. Without it, an instance stays on the engine that last wrote its data.
-- engine = 'bundled'

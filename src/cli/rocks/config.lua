-- The system-wide config that LuaRocks gets from `ctl rocks`: the layout and the server of Tarantool's own LuaRocks.
-- The user's config file is read after this one, and may change any of it.

rocks_trees = {os_getenv('CTL_ROCKS_TREE')}
lua_modules_path = '/share/tarantool'
lib_modules_path = '/lib/tarantool'
rocks_subdir = '/share/tarantool/rocks'
rocks_servers = {'https://rocks.tarantool.org'}
rocks_provided = {tarantool = os_getenv('CTL_ROCKS_TARANTOOL') .. '-1', luajit = '2.1.0-1', luabitop = '2.1.0-1'}

-- A wrapper would run a rock's programs on plain Lua.
wrap_bin_scripts = false
-- So that `config KEY VALUE` writes to the user's file.
local_by_default = true

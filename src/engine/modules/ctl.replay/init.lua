-- What `ctl play` and `ctl undo` use here in place of Tarantool's C API: it makes changes and tuples from their logged bytes.
local import = ...
local host = import('ctl.replay/apply.host')

return {apply = host.apply, tuple = host.tuple}

-- What `ctl play` uses here in place of ffi: it makes changes from their logged bytes.
local import = ...

return {apply = import('ctl.replay/apply.host').apply}

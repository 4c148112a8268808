local config = require('config')
local is_applied, refusal = pcall(config.reload, config)
return {refusal = not is_applied and tostring(refusal) or nil}

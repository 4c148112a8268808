-- Runs ./script.lua with the defaults that tests need: no feedback, and a socket of its own when it serves.
local serves = arg[1] == 'serve'
local configure = box.cfg

box.cfg = function(options)
    options = options or {}
    options.feedback_enabled = false
    if serves and options.listen == nil then
        options.listen = 'unix/:' .. require('fio').cwd() .. '/iproto.sock'
    end
    box.cfg = configure
    return configure(options)
end

dofile('script.lua')
if not serves then os.exit(0) end
io.open('ready', 'w'):close()

-- Runs ./script.lua with the defaults that tests need: no feedback, and a socket of its own when it serves.
local serves = arg[1] == 'serve'
local configure = box.cfg

box.cfg = function(options)
    options = options or {}
    -- A build without the feedback daemon refuses its options.
    options.feedback_enabled = false
    if box.internal and not box.internal.feedback_daemon then options.feedback_enabled = nil end
    if serves and options.listen == nil then
        options.listen = 'unix/:' .. require('fio').cwd() .. '/iproto.sock'
    end
    box.cfg = configure
    return configure(options)
end

dofile('script.lua')
if not serves then os.exit(0) end
io.open('ready', 'w'):close()

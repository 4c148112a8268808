-- The formats in which a console answers. A format is {fmt = 'yaml' | 'lua', opts = {block = boolean}}.
local import = ...
local NULL = import('cdata').NULL

local PUSH_TAG = {tag_handle = '!push!', tag_prefix = 'tag:tarantool.io/push,2018'}

local yaml = require('yaml').new()
yaml.cfg({encode_use_tostring = true, encode_invalid_as_nil = true})

local output = {default = {fmt = 'yaml'}, END_MARKS = {yaml = '\n...\n', lua = ';'}}

--- Reads "yaml", "lua", "lua,line" or "lua,block". Returns nil and the reason for anything else.
function output.parse(text)
    local name, layout = text:match('^([^,]*),?(.*)$')
    if not output.END_MARKS[name] then
        return nil, ('Invalid format "%s", supported languages: lua and yaml.'):format(text)
    end
    if layout ~= '' and layout ~= 'line' and layout ~= 'block' then
        return nil, ('Wrong option "%s", expecting: line or block.'):format(layout)
    end
    return {fmt = name, opts = layout ~= '' and {block = layout == 'block'} or nil}
end

local function render(format, ...)
    if format.fmt == 'lua' then return import('console/lua-output')(format.opts and format.opts.block, ...) end
    local values, count = {...}, select('#', ...)
    if count == 0 then return '---\n...\n' end
    for index = 1, count do
        if rawequal(values[index], nil) then values[index] = NULL end
    end
    return yaml.encode(values)
end

--- The answer to a request, given what pcall returned for it.
function output.answer(format, succeeded, ...)
    local rendered, text
    if succeeded then
        rendered, text = pcall(render, format, ...)
    else
        rendered, text = pcall(render, format, {error = (...) == nil and NULL or (...)})
    end
    if rendered then return text end
    return render(format, {error = 'console: an exception occurred when formatting the output: ' .. tostring(text)})
end

function output.push(format, value)
    if format.fmt == 'lua' then return '-- Push\n' .. render(format, value) end
    return yaml.encode(value, PUSH_TAG)
end

return output

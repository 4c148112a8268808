local import = ...
local new_reader = import('csv/reader')

local DEFAULT_CHUNK_BYTES = 4096
local csv = {}

local function marks_of(options)
    if options.delimiter == '' or options.quote_char == '' then error('delimiter and quote_char must not be empty', 3) end
    return (options.delimiter or ','):sub(1, 1), (options.quote_char or '"'):sub(1, 1)
end

local function has_method(object, name)
    local kind = type(object)
    return (kind == 'table' or kind == 'userdata' or kind == 'cdata') and type(object[name]) == 'function'
end

local function next_row(reader, number)
    local row = reader:row()
    if row then return number + 1, row end
end

function csv.iterate(source, options)
    if type(source) ~= 'string' and not has_method(source, 'read') then
        error('Usage: load(string or object with method read(num)returns string)')
    end
    options = options or {}
    local delimiter, quote = marks_of(options)
    local reader = new_reader(source, delimiter, quote, options.chunk_size or DEFAULT_CHUNK_BYTES)
    for _ = 1, options.skip_head_lines or 0 do reader:row() end
    return next_row, reader, 0
end

function csv.load(source, options)
    local rows = {}
    for number, row in csv.iterate(source, options) do rows[number] = row end
    return rows
end

local function format_row(row, delimiter, quote)
    local fields = {}
    for _, value in pairs(box.tuple.is(row) and row:totable() or row) do
        local text = table.concat(tostring(value):split(quote), quote .. quote)
        local needs_quotes = text:find(delimiter, 1, true) or text:find('[\r\n]')
        fields[#fields + 1] = needs_quotes and quote .. text .. quote or text
    end
    return table.concat(fields, delimiter) .. '\n'
end

function csv.dump(rows, options, writable)
    if type(rows) ~= 'table' or (writable ~= nil and not has_method(writable, 'write')) then
        error('Usage: dump(table[, opts, writable])')
    end
    local delimiter, quote = marks_of(options or {})
    local lines = {}
    for _, row in pairs(type(rows[1]) == 'table' and rows or {rows}) do
        local line = format_row(row, delimiter, quote)
        if writable then writable:write(line) else lines[#lines + 1] = line end
    end
    if not writable then return table.concat(lines) end
end

return csv

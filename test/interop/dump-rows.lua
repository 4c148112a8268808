-- Prints what Tarantool's xlog module reads in the files that `paths` lists: a line for each row.
local msgpack = require('msgpack')
local json = require('json').new()
json.cfg({encode_invalid_numbers = false, encode_invalid_as_nil = true})

for path in io.lines('paths') do
    for _, row in require('xlog').pairs(path) do
        -- As a number, it would be cut to 14 digits.
        row.HEADER.timestamp = row.HEADER.timestamp and ('%.17g'):format(row.HEADER.timestamp)
        local arrays = {}
        for key, value in pairs(row.BODY or {}) do
            if box.tuple.is(value) then arrays[key] = msgpack.encode(value):hex() end
        end
        local is_json, body = pcall(json.encode, row.BODY)
        print(path, json.encode(row.HEADER), json.encode(arrays), is_json and body:hex() or '')
    end
end

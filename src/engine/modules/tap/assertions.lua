-- The checks of a test. Each compares, and hands the outcome and its details to test:ok().
local import = ...
local cdata = import('cdata')

local assertions = {}

local function report(test, passed, message, extra, details)
    extra = extra or {}
    for name, value in pairs(details) do extra[name] = value end
    return test:ok(passed, message, extra)
end

local function are_equal(test, got, expected)
    return got == expected and (not test.strict or type(got) == type(expected))
end

function assertions:is(got, expected, message, extra)
    local details = {got = got, expected = expected, strict = self.strict or nil}
    return report(self, are_equal(self, got, expected), message, extra, details)
end

function assertions:isnt(got, unexpected, message, extra)
    return report(self, not are_equal(self, got, unexpected), message, extra, {got = got, unexpected = unexpected})
end

function assertions:like(got, pattern, message, extra)
    return report(self, tostring(got):match(pattern) ~= nil, message, extra, {got = got, expected = pattern})
end

function assertions:unlike(got, pattern, message, extra)
    return report(self, tostring(got):match(pattern) == nil, message, extra, {got = got, expected = pattern})
end

local function unbox_boolean(value)
    if cdata.kind(value) == 'ffi' and require('ffi').istype('bool', value) then return value == 1 end
    return value
end

--- Where two values first differ, or nil.
local function find_difference(test, got, expected, path)
    if type(got) ~= 'table' or type(expected) ~= 'table' then
        if type(got) ~= 'number' and type(expected) ~= 'number' then
            got, expected = unbox_boolean(got), unbox_boolean(expected)
        end
        if are_equal(test, got, expected) or (got ~= got and expected ~= expected) then return nil end
        return {got = got, expected = expected, path = path}
    end
    for key, value in pairs(got) do
        local difference = find_difference(test, value, expected[key], (path or '/') .. '/' .. tostring(key))
        if difference then return difference end
    end
    for key, value in pairs(expected) do
        if rawequal(got[key], nil) and (test.strict or value ~= nil) then
            return {got = 'nil', expected = 'key ' .. tostring(key), path = path}
        end
    end
end

function assertions:is_deeply(got, expected, message, extra)
    local difference = find_difference(self, got, expected)
    extra = extra or {}
    extra.strict = self.strict
    return report(self, not difference, message, extra, difference or {})
end

function assertions:isnil(value, message, extra)
    return report(self, not value or value == nil, message, extra, {got = value, expected = 'nil'})
end

for _, kind in ipairs({'number', 'string', 'table', 'boolean', 'function'}) do
    assertions['is' .. kind] = function(self, value, message, extra)
        return self:is(type(value), kind, message, extra)
    end
end

function assertions:isudata(value, name, message, extra)
    local passed = type(value) == 'userdata' and getmetatable(value) == debug.getregistry()[name]
    return report(self, passed, message, extra, {got = type(value), expected = ('userdata<%s>'):format(name)})
end

function assertions:iscdata(value, ctype, message, extra)
    local ffi = require('ffi')
    local details = {got = type(value) == 'cdata' and ffi.typeof(value) or type(value), expected = ffi.typeof(ctype)}
    return report(self, ffi.istype(ctype, value), message, extra, details)
end

return assertions

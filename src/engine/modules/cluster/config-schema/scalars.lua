-- The scalar types of a schema. `fault` says what is wrong with a value, and `parse` reads one from text, or gives nil.
local function of_type(wanted)
    return function(value)
        if type(value) ~= wanted then return ('Expected %q, got %q'):format(wanted, type(value)) end
    end
end

local function is_wide_integer(value)
    return type(value) == 'cdata' and tostring(value):match('^%-?%d+U?LL$') ~= nil
end

local function number_fault(value)
    if not is_wide_integer(value) then return of_type('number')(value) end
end

local BOOLEANS = {['true'] = true, ['1'] = true, ['false'] = false, ['0'] = false}

local scalars = {
    string = {fault = of_type('string'), parse = tostring},
    number = {fault = number_fault, parse = tonumber},
    boolean = {fault = of_type('boolean'), parse = function(text) return BOOLEANS[text:lower()] end},
    integer = {
        fault = function(value)
            if type(value) ~= 'number' or value == math.floor(value) then return number_fault(value) end
            return ('Expected number without a fractional part, got %s'):format(value)
        end,
        parse = tonumber64,
    },
    any = {
        fault = function() end,
        parse = function(text)
            local ok, value = pcall(require('json').decode, text)
            if ok then return value end
        end,
    },
    ['string, number'] = {
        fault = function(value)
            if type(value) == 'string' or not number_fault(value) then return nil end
            return ('Expected one of "string", "number", got %q'):format(type(value))
        end,
        parse = function(text) return tonumber(text) or text end,
    },
}
scalars['number, string'] = scalars['string, number']

return scalars

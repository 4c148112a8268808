-- Privileges by name and as the bit mask that _priv stores.
local NAMES = {
    'read', 'write', 'execute', 'session', 'usage', 'create', 'drop', 'alter',
    'reference', 'trigger', 'insert', 'update', 'delete',
}

local privileges = {}

-- Masks are 32 bits, unsigned, where the `bit` module's results are signed.
local function unsigned(mask)
    return mask % 2 ^ 32
end

function privileges.common(a, b)
    return unsigned(bit.band(a, b))
end

function privileges.with(a, b)
    return unsigned(bit.bor(a, b))
end

function privileges.without(a, b)
    return unsigned(bit.band(a, bit.bnot(b)))
end

-- Takes a mask, or any text that holds the names: 'read,write' and 'READ, Write' are the same.
function privileges.to_mask(given)
    if type(given) ~= 'string' then return given end
    local mask, text = 0, given:lower()
    for position, name in ipairs(NAMES) do
        if text:find(name, 1, true) then mask = mask + 2 ^ (position - 1) end
    end
    return mask
end

function privileges.to_text(mask)
    local names = {}
    for position, name in ipairs(NAMES) do
        if privileges.common(mask, 2 ^ (position - 1)) ~= 0 then table.insert(names, name) end
    end
    return table.concat(names, ',')
end

return privileges

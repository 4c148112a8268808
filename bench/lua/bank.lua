-- The benchmark's application, on a folder that bank-data.lua has written.
local digest, json, msgpack = require('digest'), require('json'), require('msgpack')

box.cfg{feedback_enabled = false, log = 'server.log', memtx_memory = 4 * 2 ^ 30, listen = 'unix/:./server.sock'}
local last_transfer = 0

local function move_money(source, target, amount)
    local account = box.space.accounts:update(source, {{'-', 'balance', amount}})
    if account.balance < 0 then error('no funds') end
    box.space.accounts:update(target, {{'+', 'balance', amount}})
    last_transfer = last_transfer + 1
    return box.space.transfers:insert{last_transfer, source, target, amount}
end

function transfer(source, target, amount)
    return box.atomic(move_money, source, target, amount)
end

function list_city(city)
    local page = {}
    for position, account in ipairs(box.space.accounts.index.city:select(city, {limit = 20})) do
        page[position] = account:tomap{names_only = true}
    end
    return json.encode(page)
end

function digest_tuples()
    local crc = 0
    for _, account in box.space.accounts.index.city:pairs() do
        crc = digest.crc32_update(crc, msgpack.encode(account))
    end
    return box.space.transfers:len(), crc, #list_city('city-7')
end

function is_ready() return true end

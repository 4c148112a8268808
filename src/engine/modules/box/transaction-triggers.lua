-- box.on_commit and box.on_rollback.
local import = ...
local host = import('box/transaction.host')
local triggers = import('box/triggers')

local lists_by_transaction = {}
local transaction_triggers = {}

function transaction_triggers.edit(event, new, old)
    local id = host.watch()
    if not id then
        error(('Usage inside a transaction: box.%s([function | nil, [function | nil]])'):format(event), 0)
    end
    local lists = lists_by_transaction[id] or {on_commit = {}, on_rollback = {}}
    lists_by_transaction[id] = lists
    return triggers.edit(lists[event], function(list) lists[event] = list end, new, old)
end

-- The outcome is settled by now, so a trigger's error can only be logged. A rollback runs the newest trigger first.
function transaction_triggers.run(id, event, statements)
    -- For `for number, old, new, space_id in iterate() do`.
    local function iterate()
        return host.statement, statements, 0
    end

    local list = lists_by_transaction[id][event]
    lists_by_transaction[id] = nil
    for position = 1, #list do
        local succeeded, failure = pcall(list[event == 'on_commit' and position or #list + 1 - position], iterate)
        if not succeeded then require('log').error('%s trigger failed: %s', event, tostring(failure)) end
    end
end

return transaction_triggers

-- box.begin and its kin.
local import = ...
local host = import('box/transaction.host')
local cdata = import('cdata')

local transaction = {begin = host.begin, commit = host.commit, rollback = host.rollback, is_in_txn = host.is_open}

function transaction.savepoint()
    local savepoint, id = host.savepoint()
    return {csavepoint = savepoint, txn_id = id}
end

function transaction.rollback_to_savepoint(savepoint)
    if type(savepoint) ~= 'table' or cdata.kind(savepoint.csavepoint) ~= 'savepoint' then
        error('Usage: box.rollback_to_savepoint(savepoint)', 2)
    end
    host.rollback_to(savepoint.csavepoint)
end

local function finish_atomic(succeeded, ...)
    if not succeeded then
        host.rollback()
        error((...), 0)
    end
    host.commit()
    return ...
end

function transaction.atomic(fn, ...)
    host.begin()
    return finish_atomic(pcall(fn, ...))
end

for _, event in ipairs({'on_commit', 'on_rollback'}) do
    transaction[event] = function(new, old)
        return import('box/transaction-triggers').edit(event, new, old)
    end
end

return transaction

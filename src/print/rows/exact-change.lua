-- Defines ctl_apply, which makes a change from its stored bytes, where a plain statement would give another result.
local apply_batch_source, as_logged_source = ...
local rows = loadstring(apply_batch_source)(as_logged_source)

rawset(_G, 'ctl_apply', function(change)
    local unmark
    local function apply()
        unmark = rows.mark and rows.mark()
        local _, _, failure = rows.apply(change, 'stop')
        if failure ~= nil then error(failure) end
    end
    local succeeded, failure = pcall(rows.mark and not box.is_in_txn() and box.atomic or apply, apply)
    if unmark then unmark() end
    if not succeeded then error(failure, 0) end
end)

-- Runs in the target of `ctl play`. It applies pipelined batches in order, each whole or not at all, and none after
-- one has failed.
local play_key, on_conflict, resume, apply_batch_source, as_logged_source = ...
local fiber = require('fiber')

local rows = assert(loadstring(apply_batch_source, '=ctl play'))(as_logged_source)

-- How far each play got outlives its session, so that a play that was killed can be resumed exactly.
local plays = package.loaded['ctl.plays'] or {}
package.loaded['ctl.plays'] = plays

local play = {
    turn = 1,
    -- The value for --resume, and the batch that set it.
    position = resume ~= 'auto' and resume or nil,
    position_turn = 0,
    -- How many batches have begun and not yet ended.
    under_way = 0,
    changed = fiber.cond(),
    -- Once a row is refused, only the transactions before it may still be sent.
    refused = false,
    -- Why nothing more may be applied.
    halt_reason = nil,
}

-- Batches of a killed run may still be queued. They must not land once this run has read the position.
local earlier = plays[play_key]
if earlier then
    earlier.halt_reason = 'the same play was started again'
    while earlier.under_way > 0 do earlier.changed:wait() end
    if resume == 'auto' then play.position = earlier.position end
end
plays[play_key] = play

local function end_turn(turn)
    if play.turn == turn then play.turn = turn + 1 end
    play.changed:broadcast()
end

local function halt()
    play.halt_reason = 'an earlier commit failed'
end

local function apply_whole(changes, batch)
    -- A lone row needs no transaction, and old servers refuse a schema change inside one.
    local in_transaction = batch.changeCount > 1 or rows.mark ~= nil
    -- A batch must see the one before it, which may still be on its way to the disk.
    if in_transaction then box.begin(box.txn_isolation_level and {txn_isolation = 'read-committed'}) end
    batch.unmark = rows.mark and rows.mark()
    local applied, conflicts, failure = rows.apply(changes, on_conflict)
    if failure ~= nil then
        play.refused = true
        box.rollback()
        return {change = applied, reason = tostring(failure), code = failure.code}
    end
    -- A memtx commit takes its place in the log before it yields, and if the write fails, all that is behind it is
    -- rolled back too. So the next batch can be applied while this one is written.
    if in_transaction and batch.isMemtx then
        box.on_rollback(halt)
        end_turn(batch.turn)
    end
    if in_transaction then box.commit() end
    if batch.turn > play.position_turn then play.position, play.position_turn = batch.resumeAt, batch.turn end
    return {conflicts = conflicts}
end

local function attempt(changes, batch)
    if play.halt_reason then return {reason = play.halt_reason} end
    if play.refused and not batch.precedesRefusal then return {reason = 'an earlier row was refused'} end
    play.under_way = play.under_way + 1
    local succeeded, outcome = pcall(apply_whole, changes, batch)
    play.under_way = play.under_way - 1
    if not succeeded then
        halt()
        box.rollback()
    end
    if batch.unmark then batch.unmark() end
    return succeeded and outcome or {reason = tostring(outcome)}
end

box.session.storage.ctl_play = function(changes, batch)
    while play.turn ~= batch.turn or (play.under_way > 0 and not batch.isMemtx) do play.changed:wait() end
    local outcome = attempt(changes, batch)
    end_turn(batch.turn)
    return outcome
end

return play.position

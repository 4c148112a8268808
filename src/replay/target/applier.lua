-- Runs in the target of `ctl play`. It applies pipelined batches in order, each whole or not at all, and none after
-- one has failed.
local play_key, on_conflict, ffi_rows_source = ...
local fiber = require('fiber')

local rows = pcall(require, 'ffi') and assert(loadstring(ffi_rows_source, '=ctl play'))() or require('ctl.replay')

-- How far each play got outlives its session, so that a play that was killed can be resumed exactly.
local plays = package.loaded['ctl.plays'] or {}
package.loaded['ctl.plays'] = plays

-- Batches of a killed run may still be queued. They must not land once this run has read the position.
local earlier = plays[play_key]
if earlier then
    earlier.superseded = true
    while earlier.busy do earlier.turn_over:wait(1) end
end

local play = {turn = 1, turn_over = fiber.cond(), position = earlier and earlier.position}
plays[play_key] = play

-- A lone row needs no transaction, and old servers refuse a schema change inside one.
local function apply_whole(batch, row_count)
    if row_count > 1 then box.begin() end
    local applied, conflicts, failure = rows.apply(batch, on_conflict)
    if failure ~= nil then
        box.rollback()
        return {change = applied, reason = tostring(failure), code = failure.code}
    end
    if row_count > 1 then box.commit() end
    return {conflicts = conflicts}
end

local function take_turn(batch, row_count, position, after_failure)
    if play.superseded then return {reason = 'the same play was started again'} end
    if play.failed and not after_failure then return {reason = 'an earlier batch failed'} end
    local ok, outcome = pcall(apply_whole, batch, row_count)
    if not ok then
        box.rollback()
        outcome = {reason = tostring(outcome)}
    end
    if outcome.reason then play.failed = true else play.position = position end
    return outcome
end

box.session.storage.ctl_play = function(batch, turn, ...)
    while play.turn ~= turn do play.turn_over:wait() end
    play.busy = true
    local outcome = take_turn(batch, ...)
    play.busy = false
    play.turn = turn + 1
    play.turn_over:broadcast()
    return outcome
end

return play.position

-- Holds vshard's rebalancer off for as long as this session lasts, so that no end of ctl can leave it off.
local action = ...
local storage = package.loaded['vshard.storage']
if not (storage and storage.internal.current_cfg) then return nil end

local pause = package.loaded['ctl.rebalancer_pause'] or {holders = {}}
package.loaded['ctl.rebalancer_pause'] = pause
local session = box.session.id()

local function release()
    if not pause.holders[session] then return end
    pause.holders[session] = nil
    -- One that its operator has turned off stays so.
    if next(pause.holders) or not pause.was_active then return end
    storage.rebalancer_enable()
    -- It sleeps for an hour once it has found itself off.
    storage.rebalancer_wakeup()
end

if action == 'release' then return release() end

if not pause.holders[session] then
    local was_active = storage.internal.is_rebalancer_active
    storage.rebalancer_disable()
    if not next(pause.holders) then pause.was_active = was_active end
    pause.holders[session] = true
    local fiber = require('fiber')
    fiber.create(function()
        while pause.holders[session] and box.session.exists(session) do fiber.sleep(0.1) end
        release()
    end)
end

local moving = 0
for _, status in ipairs({'readonly', 'sending', 'receiving'}) do
    moving = moving + (box.space._bucket and box.space._bucket.index.status:count({status}) or 0)
end
return {isBusy = moving > 0 or storage.rebalancing_is_in_progress(), bucketCount = storage.internal.total_bucket_count}

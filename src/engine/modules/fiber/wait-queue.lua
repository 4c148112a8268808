-- Fibers that wait in line. Each entry is a table that is linked into a ring, whose head is the queue itself.
local import = ...
local host = import('fiber/fiber.host')
local suspend, resume, current_id = host.suspend, host.resume, host.id
local pcall, error = pcall, error

local queue = {}

function queue.new()
    local head = {}
    head.next, head.previous = head, head
    return head
end

function queue.is_empty(head)
    return head.next == head
end

local function unlink(entry)
    entry.previous.next, entry.next.previous = entry.next, entry.previous
    entry.next = false
end

-- Takes the first entry out of the line and wakes its fiber.
function queue.wake_first(head)
    local entry = head.next
    if entry == head then return nil end
    unlink(entry)
    resume(entry.fiber_id)
    return entry
end

function queue.wake_all(head)
    while queue.wake_first(head) do end
end

-- Joins the line until woken or out of time, and tells whether it was woken. It raises if the fiber is cancelled.
function queue.wait(head, entry, timeout)
    entry.fiber_id, entry.previous, entry.next = current_id(), head.previous, head
    head.previous.next, head.previous = entry, entry
    local ok, outcome = pcall(suspend, timeout)
    local was_taken = not entry.next
    if not was_taken then unlink(entry) end
    -- What was handed over must not be lost, so a cancellation that came with it waits for the next yield.
    if entry.is_served then return true end
    if not ok then error(outcome, 0) end
    return was_taken or outcome
end

return queue

-- Fibers that wait in line. Each entry is a table that is linked into a ring, whose head is the queue itself.
local import = ...
local host = import('fiber/fiber.host')
local suspend, resume, current_id, can_yield = host.suspend, host.resume, host.id, host.can_yield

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

-- Joins the line until woken, cancelled or out of time, and returns false for the last.
function queue.wait(head, entry, timeout)
    -- Where the fiber may not yield, `suspend` raises, so the entry must not be in the line yet.
    if not can_yield() then suspend(timeout) end
    entry.fiber_id, entry.previous, entry.next = current_id(), head.previous, head
    head.previous.next, head.previous = entry, entry
    local has_timed_out = suspend(timeout)
    if not entry.next then return true end
    unlink(entry)
    return not has_timed_out
end

return queue

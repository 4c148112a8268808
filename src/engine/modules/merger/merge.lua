-- Makes one reader of many, through a binary heap of the next tuple of each.
local import = ...
local host = import('merger/merger.host')

local precedes = host.precedes

local function sift_up(heap, order, at)
    while at > 1 and precedes(order, heap[at].tuple, heap[at >> 1].tuple) do
        heap[at], heap[at >> 1], at = heap[at >> 1], heap[at], at >> 1
    end
end

local function sift_down(heap, order)
    local at, child = 1, 2
    while heap[child] do
        if heap[child + 1] and precedes(order, heap[child + 1].tuple, heap[child].tuple) then child = child + 1 end
        if precedes(order, heap[at].tuple, heap[child].tuple) then break end
        heap[at], heap[child], at, child = heap[child], heap[at], child, child * 2
    end
    -- In reverse a tie counts as coming first, so this decides the order of equal tuples.
    sift_up(heap, order, at)
end

return function(order, reads)
    local heap, started = {}, 0

    local function read_checked(read)
        local tuple = read()
        if tuple then host.check(order, tuple) end
        return tuple
    end

    return function()
        while started < #reads do
            local read = reads[started + 1]
            local tuple = read_checked(read)
            started = started + 1
            if tuple then
                table.insert(heap, {read = read, tuple = tuple})
                sift_up(heap, order, #heap)
            end
        end
        local top = heap[1]
        if not top then return nil end
        local tuple = top.tuple
        top.tuple = read_checked(top.read)
        if not top.tuple then
            heap[1] = heap[#heap]
            heap[#heap] = nil
        end
        sift_down(heap, order)
        return tuple
    end
end

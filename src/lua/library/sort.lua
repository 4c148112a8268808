-- table.sort with a comparator, in Lua so that the comparator may yield. Quicksort is not stable, so it must pick its
-- pivots as LuaJIT does (the median of the ends and the middle) for equal items to come out in the same order.
local function order_ends_and_middle(list, low, high, middle, before)
    if before(list[high], list[low]) then list[low], list[high] = list[high], list[low] end
    if high - low == 1 then return end
    if before(list[middle], list[low]) then
        list[middle], list[low] = list[low], list[middle]
    elseif before(list[high], list[middle]) then
        list[middle], list[high] = list[high], list[middle]
    end
end

-- Returns where the pivot ends up, or nil if the comparator contradicts itself.
local function partition(list, low, high, middle, before)
    local pivot = list[middle]
    list[middle], list[high - 1] = list[high - 1], pivot
    local left, right = low, high - 1
    while true do
        left = left + 1
        while before(list[left], pivot) do
            if left >= high then return nil end
            left = left + 1
        end
        right = right - 1
        while before(pivot, list[right]) do
            if right <= low then return nil end
            right = right - 1
        end
        if right < left then break end
        list[left], list[right] = list[right], list[left]
    end
    list[high - 1], list[left] = list[left], list[high - 1]
    return left
end

-- Returns false if the comparator is no order.
local function sort(list, low, high, before)
    while low < high do
        local middle = (low + high) // 2
        order_ends_and_middle(list, low, high, middle, before)
        if high - low <= 2 then break end
        local split = partition(list, low, high, middle, before)
        if split == nil then return false end
        if split - low < high - split then
            if not sort(list, low, split - 1, before) then return false end
            low = split + 1
        else
            if not sort(list, split + 1, high, before) then return false end
            high = split - 1
        end
    end
    return true
end

return sort

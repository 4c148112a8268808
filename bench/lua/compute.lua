-- Plain computation: calls, arithmetic, tables and strings.
local function fibonacci(n)
    if n < 2 then return n end
    return fibonacci(n - 1) + fibonacci(n - 2)
end

local function count_primes(limit)
    local composite, count = {}, 0
    for n = 1, limit do composite[n] = false end
    for n = 2, limit do
        if not composite[n] then
            count = count + 1
            for multiple = n * n, limit, n do composite[multiple] = true end
        end
    end
    return count
end

local function count_words(words)
    local counts, distinct = {}, 0
    for n = 1, words do
        local word = ('w%d'):format(n * 7 % 5003):upper()
        if counts[word] == nil then distinct = distinct + 1 end
        counts[word] = (counts[word] or 0) + 1
    end
    return distinct
end

local report = io.open('result', 'w')
report:write(fibonacci(35), ' ', count_primes(5000000), ' ', count_words(1000000))
report:close()

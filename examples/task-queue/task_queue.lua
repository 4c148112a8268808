-- A durable task queue. Consumers wait for work, and a task that is never acknowledged is handed out again.
local fiber = require('fiber')

box.cfg({listen = os.getenv('QUEUE_LISTEN') or '127.0.0.1:3301'})

local API = {'queue.put', 'queue.take', 'queue.ack', 'queue.release', 'queue.stats'}

box.once('queue-schema-1', function()
    local tasks = box.schema.space.create('tasks', {format = {
        {'id', 'unsigned'},
        {'due', 'number'}, -- When a consumer may next take it, in Unix seconds.
        {'attempt', 'unsigned'}, -- How many times it has been taken.
        {'data', 'any'},
    }})
    tasks:create_index('primary', {parts = {'id'}, sequence = true})
    tasks:create_index('due', {parts = {'due', 'id'}})

    -- Users with this role may call the API, and cannot touch the space.
    box.schema.role.create('queue_client')
    for _, name in ipairs(API) do
        box.schema.func.create(name, {setuid = true})
        box.schema.role.grant('queue_client', 'execute', 'function', name)
    end
end)

local tasks = box.space.tasks
local changed = fiber.cond()

queue = {}

--- Adds a task, to be handed out now or after `delay` seconds, and returns its id.
function queue.put(data, delay)
    local task = tasks:insert({box.NULL, fiber.time() + (tonumber(delay) or 0), 0, data})
    changed:broadcast()
    return task.id
end

--- Waits up to `timeout` seconds for a task, and hides it from other consumers for `lease` seconds.
--- Taking only moves the task's due time, so a crash of a consumer, or of this server, needs no clean-up.
function queue.take(timeout, lease)
    local deadline = fiber.time() + (tonumber(timeout) or 0)
    while true do
        local now, task = fiber.time(), tasks.index.due:min()
        if task and task.due <= now then
            -- Nothing yields between finding the task and changing it, so no other consumer can get it too.
            task = tasks:update(task.id, {{'=', 'due', now + (tonumber(lease) or 60)}, {'+', 'attempt', 1}})
            return {id = task.id, attempt = task.attempt, data = task.data}
        end
        if now >= deadline then return nil end
        changed:wait(math.min(deadline, task and task.due or deadline) - now)
    end
end

-- A consumer whose lease ran out must not finish a task that another has taken since.
local function is_held(id, attempt)
    local task = tasks:get(id)
    return task ~= nil and task.attempt > 0 and task.attempt == attempt
end

--- Deletes a finished task. Returns false if the caller no longer holds it.
function queue.ack(id, attempt)
    if not is_held(id, attempt) then return false end
    tasks:delete(id)
    return true
end

--- Gives a task back, to be tried again after `delay` seconds. Returns false if the caller no longer holds it.
function queue.release(id, attempt, delay)
    if not is_held(id, attempt) then return false end
    tasks:update(id, {{'=', 'due', fiber.time() + (tonumber(delay) or 0)}})
    changed:broadcast()
    return true
end

function queue.stats()
    return {total = tasks:len(), ready = tasks.index.due:count(fiber.time(), {iterator = 'LE'})}
end

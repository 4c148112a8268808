-- One socket's worth of the console's text protocol, which takes one request at a time.
local fiber = require('fiber')

local DELIMITER = '$EOF$'
local END_MARKS = {yaml = '\n...\n', lua = ';'}

local methods = {}
local metatable = {__index = methods}

local function exchange(self, text, timeout)
    local wanted = text:match('^\\%s*se?t?%s+o%a*%s+(%a+)')
    local marks = {self.end_mark, END_MARKS[wanted]}
    if not self.socket:write(text .. '\n', timeout) then return nil end
    local answer = self.socket:read({delimiter = marks}, timeout)
    if answer == 'true;' or answer == '---\n- true\n...\n' then self.end_mark = marks[2] or self.end_mark end
    return answer
end

--- The answer, or nil if the link has failed. After a timeout it has: a late answer would go to the wrong request.
function methods:eval(text, timeout)
    self.turn:put(true)
    local ok, answer = pcall(exchange, self, text .. self.delimiter, timeout)
    self.turn:get()
    if ok and answer and answer ~= '' then return answer end
    if not self.failure then self:close(answer == '' and 'Peer closed' or tostring(answer or self.socket:error())) end
    return nil
end

function methods:close(reason)
    if self.failure then return end
    self.failure = reason
    self.socket:close()
    self.on_change()
end

return {
    new = function(socket, on_change, timeout)
        local self = setmetatable({
            socket = socket, on_change = on_change, turn = fiber.channel(1), delimiter = '', end_mark = END_MARKS.yaml,
        }, metatable)
        self:eval(("require('console').delimiter('%s')"):format(DELIMITER), timeout)
        self.delimiter = DELIMITER
        return self
    end,
}

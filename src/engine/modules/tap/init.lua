-- Writes test results in the Test Anything Protocol.
local import = ...

local INDENT = '    '
local methods = table.copy(import('tap/assertions'))
local metatable = {__index = methods}

local yaml = require('yaml').new()
yaml.cfg({encode_use_tostring = true})

local function write(test, text)
    io.write(INDENT:rep(test.level), text, '\n')
end

--- The calls that led to a check, from the caller's own code outwards.
local function call_stack()
    local frames = {}
    for level = 1, math.huge do
        local info = debug.getinfo(level, 'nSl')
        if not info then return frames end
        if frames[1] or not info.source:match('^.?builtin/tap') then
            frames[#frames + 1] = {
                source = info.source, src = info.short_src, line = info.linedefined, what = info.what, name = info.name,
                namewhat = info.namewhat, filename = info.source:match('^@(.*)') or 'eval',
            }
        end
    end
end

local function write_details(test, details)
    if test.trace then
        details.trace = call_stack()
        local outermost = require('fun').iter(details.trace):filter(function(frame)
            return frame.what ~= 'C' and not frame.source:match('^.?builtin/')
        end):foldl(function(_, frame) return frame end, {})
        details.filename, details.line = outermost.filename, outermost.line
    end
    if next(details) == nil then return end
    for line in yaml.encode(details):gmatch('[^\n]+') do write(test, '  ' .. line) end
end

function methods:ok(passed, message, extra)
    self.total = self.total + 1
    write(self, (passed and 'ok - ' or 'not ok - ') .. tostring(message))
    if passed then return true end
    self.failed = self.failed + 1
    write_details(self, extra or {})
    return false
end

function methods:fail(message, extra) return self:ok(false, message, extra) end
function methods:skip(message, extra) self:ok(true, tostring(message) .. ' # skip', extra) end
function methods:diag(format, ...) write(self, '# ' .. string.format(format, ...)) end

function methods:plan(count)
    self.planned = count
    write(self, ('1..%d'):format(count))
end

function methods:check()
    if self.checked then error('check called twice') end
    self.checked = true
    local parent, follows_plan = self.parent, self.planned == self.total
    if not parent then
        if not follows_plan then
            self:diag('bad plan: planned %d run %d', self.planned, self.total)
        elseif self.failed > 0 then
            self:diag('failed subtest: %d', self.failed)
        end
    elseif not follows_plan then
        parent:fail('bad plan', {planned = self.planned, run = self.total})
    elseif self.failed > 0 then
        parent:fail('failed subtests', {failed = self.failed, planned = self.planned})
    else
        parent:ok(true, self.name)
    end
    return follows_plan and self.failed == 0
end

local function start(parent, name, body, ...)
    local test = setmetatable({
        parent = parent, name = name, level = parent and parent.level + 1 or 0, total = 0, failed = 0, planned = 0,
        trace = parent == nil or parent.trace, strict = parent ~= nil and parent.strict,
    }, metatable)
    if body == nil then return test end
    test:diag('%s', name)
    body(test, ...)
    test:diag('%s: end', name)
    return test:check()
end

methods.test = start

return {
    test = function(...)
        io.write('TAP version 13\n')
        return start(nil, ...)
    end,
}

local import = ...
local arguments = import('arguments')
local host = import('io.host')
local lua54 = import('lua54')
local read, write, close, flush = host.methods.read, host.methods.write, host.methods.close, host.methods.flush

local File = import('cdata').metatable('FILE*')
for name, method in next, host.methods do File[name] = method end
File.__index = File

function File:__tostring()
    return host.type(self) == 'file' and ('file (%p)'):format(self) or 'file (closed)'
end

local function reader(file, closes_at_end, ...)
    local formats = lua54.pack(...)
    local function deliver(first, ...)
        if first == nil and ... then error((...), 2) end
        if first == nil and closes_at_end then close(file) end
        return first, ...
    end
    return function()
        if host.type(file) ~= 'file' then error('attempt to use a closed file', 2) end
        return deliver(read(file, lua54.unpack(formats, 1, formats.n)))
    end
end

function File:lines(...)
    if host.type(self) ~= 'file' then return read(self) end
    return reader(self, false, ...)
end

io = {
    open = host.open,
    popen = host.popen,
    tmpfile = host.tmpfile,
    type = host.type,
    stdin = host.standard_file(0),
    stdout = host.standard_file(1),
    stderr = host.standard_file(2),
}

local current = {r = io.stdin, w = io.stdout}

local function chooser(mode)
    return function(file)
        if type(file) == 'string' then
            local opened, problem = host.open(file, mode)
            file = opened or arguments.refuse(1, problem)
        elseif file ~= nil and host.type(file) == nil then
            arguments.expected(1, 'FILE*', file)
        end
        current[mode] = file or current[mode]
        return current[mode]
    end
end

io.input, io.output = chooser('r'), chooser('w')

local function current_file(mode)
    if host.type(current[mode]) ~= 'file' then error('standard file is closed', 3) end
    return current[mode]
end

function io.read(...) return read(current_file('r'), ...) end
function io.write(...) return write(current_file('w'), ...) end
function io.flush() return flush(current_file('w')) end
function io.close(file) return close(file or current.w) end

function io.lines(path, ...)
    if path == nil then return reader(current_file('r'), false, ...) end
    local file, problem = host.open(path)
    return reader(file or arguments.refuse(1, problem), true, ...)
end

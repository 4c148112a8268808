-- Reads CSV as Tarantool does: spaces around a field go, a doubled quote is a quote anywhere, and a lone one starts or
-- ends a quoted run.
local methods = {}

-- Pieces are joined once, at the end: adding each to a string would copy all those before it. Most fields need no list.
local function with(pieces, piece)
    if not pieces then return {piece} end
    pieces[#pieces + 1] = piece
    return pieces
end

local function joined(pieces, last)
    return pieces and table.concat(with(pieces, last)) or last
end

--- Makes sure that the next character is in `text`, and returns it; '' at the end of the input.
function methods:peek()
    if self.pos > #self.text and self.source then
        self.text, self.pos = self.source:read(self.chunk_size) or '', 1
        if self.text == '' then self.source = nil end
    end
    return self.text:sub(self.pos, self.pos)
end

function methods:accept(character)
    if self:peek() ~= character then return false end
    self.pos = self.pos + 1
    return true
end

--- The text up to the first character that matches `stop`, or to the end of the input.
function methods:run_until(stop)
    local earlier
    while self:peek() ~= '' do
        local found = self.text:find(stop, self.pos)
        local piece = self.text:sub(self.pos, (found or 0) - 1)
        self.pos = found or #self.text + 1
        if found then return joined(earlier, piece) end
        earlier = with(earlier, piece)
    end
    return joined(earlier, '')
end

--- nil if the input ends inside quotes.
function methods:field()
    while self.delimiter ~= ' ' and self:accept(' ') do end
    local earlier, is_quoted = nil, false
    while true do
        local run = self:run_until(is_quoted and self.quote_pattern or self.special_pattern)
        if not self:accept(self.quote) then
            return not is_quoted and joined(earlier, run:match('^.*[^ ]') or '') or nil
        end
        if self:peek() == '' then return joined(earlier, run) end
        if self:accept(self.quote) then run = run .. self.quote else is_quoted = not is_quoted end
        earlier = with(earlier, run)
    end
end

--- The fields of the next line, or nil when there are no more.
function methods:row()
    if self:peek() == '' then return nil end
    local row = {}
    repeat
        local field = self:field()
        if not field then return require('log').warn('CSV file has errors') end
        row[#row + 1] = field
    until not self:accept(self.delimiter)
    if self:accept('\n') then self:accept('\r') elseif self:accept('\r') then self:accept('\n') end
    return row
end

local function literal(character)
    return (character:gsub('%p', '%%%0'))
end

return function(source, delimiter, quote, chunk_size)
    local is_text = type(source) == 'string'
    return setmetatable({
        text = is_text and source or '', pos = 1, source = not is_text and source or nil, chunk_size = chunk_size,
        delimiter = delimiter, quote = quote, quote_pattern = literal(quote),
        special_pattern = ('[\r\n%s%s]'):format(literal(delimiter), literal(quote)),
    }, {__index = methods})
end

-- The headers and cookies of a response, in Tarantool's form.

local function set_of(words)
    local set = {}
    for word in words:gmatch('%S+') do set[word] = true end
    return set
end

-- Of these the first counts. Any other header that is repeated is joined with commas.
local SINGLE = set_of([[
    age authorization content-length content-type etag expires from host if-modified-since if-unmodified-since
    last-modified location max-forwards proxy-authorization referer retry-after user-agent]])
local COOKIE_ATTRIBUTES = set_of('Expires Max-Age Domain Path Secure HttpOnly SameSite')
local DEFAULT_NAME_LENGTH = 32

local function add_cookie(cookies, text)
    local name, value, rest = text:match('^([^;=]*)=([^;=]*)[^;]*(.*)')
    if not name or name:strip():find('[][()<>@,:\\"/?{} \t]') then return end
    local attributes = {}
    for attribute in rest:gmatch('[^;]+') do
        if COOKIE_ATTRIBUTES[attribute:match('[^=]*'):strip()] then table.insert(attributes, attribute:strip()) end
    end
    cookies[name:strip()] = {value:strip(), attributes}
end

-- `list` has names and values in turn.
return function(list, max_name_length)
    local headers, cookies = {}, nil
    for position = 1, #list, 2 do
        local name = list[position]:lower():gsub('[^%w_-]', ''):sub(1, max_name_length or DEFAULT_NAME_LENGTH)
        local value = (list[position + 1] or ''):strip()
        if headers[name] == nil then
            headers[name] = value
        elseif not SINGLE[name] then
            headers[name] = headers[name] .. ',' .. value
        end
        if name == 'set-cookie' then
            cookies = cookies or {}
            add_cookie(cookies, value)
        end
    end
    return headers, cookies
end

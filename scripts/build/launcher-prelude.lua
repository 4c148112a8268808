local bodies, loaded = {}, {}
local function part(name)
    loaded[name] = loaded[name] or bodies[name]()
    return loaded[name]
end

-- Makes what `require` gives for a driver.
local import = ...
local connection = import('sql/connection')

return function(driver)
    local module = {}

    -- Takes `pg:connect{...}` as well as `pg.connect{...}`.
    local function read_options(first, second)
        if rawequal(first, module) then first = second end
        return driver.adjust_options(import('sql/options')(first))
    end

    function module.connect(...)
        local options = read_options(...)
        return connection.new(driver.class, connection.open_link(driver, options), options)
    end

    function module.pool_create(...)
        return import('sql/pool')(driver, read_options(...))
    end

    return module
end

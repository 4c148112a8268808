local import = ...
local connection = import('sql/connection')
local host = import('box/deferred')('sql/mysql/driver.host', 'new_link change_user')

local driver = {new_link = host.new_link}

function driver.adjust_options(options)
    options.password = options.password or options.pass
    return options
end

function driver.reset_link(link, options)
    host.change_user(link, options.timeout, options.user, options.password, options.db)
end

driver.class = connection.class({
    reset = function(self, user, password, db)
        connection.use(self, host.change_user, connection.state(self).options.timeout, user, password, db)
    end,
})

return driver

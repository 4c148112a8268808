local import = ...
local connection = import('sql/connection')
local links = import('sql/link.host')
local host = import('box/deferred')('sql/pg/driver.host', 'new_link number_marks')
-- The host makes decimals, which get their methods from the module.
require('decimal')

local driver = {allows_second_put = true, number_marks = host.number_marks}

function driver.adjust_options(options)
    options.password, options.use_numeric_result = options.pass or options.password, false
    if options.host == 'unix/' then error("for a unix socket, the option 'host' must be the socket's folder", 0) end
    return options
end

function driver.new_link(options)
    return host.new_link(options.conn_string or {
        host = options.host, port = options.port, user = options.user, password = options.password, dbname = options.db,
    })
end

function driver.reset_link(link, options)
    links.execute(link, options.timeout, false, false, 'RESET ALL')
end

driver.class = connection.class({
    active = function(self) return connection.use(self, links.in_transaction) end,
})

return driver

-- Copies the PostgreSQL table `products` into a space of the same name.
local log = require('log')
local pg = require('pg')

box.cfg({})

local BATCH_ROWS = 1000
local FORMAT = {
    {name = 'id', type = 'integer'},
    {name = 'name', type = 'string'},
    {name = 'price', type = 'decimal'},
    {name = 'picture', type = 'string', is_nullable = true},
    {name = 'details', type = 'string', is_nullable = true},
    {name = 'added', type = 'string'},
}

local function insert_rows(space, rows)
    for _, row in ipairs(rows) do
        local tuple = {}
        for number, field in ipairs(FORMAT) do
            -- A NULL column is absent from its row.
            if row[field.name] == nil then tuple[number] = box.NULL else tuple[number] = row[field.name] end
        end
        space:insert(tuple)
    end
end

-- A cursor shows the table as it was at one moment, however long the copy takes.
local function fill(space, conn)
    conn:execute([[
        BEGIN READ ONLY;
        SET LOCAL timezone = 'UTC';
        DECLARE source CURSOR FOR SELECT id, name, price, picture, details, added FROM products
    ]])
    repeat
        -- The query yields, so it stays outside the space's transaction.
        local rows = conn:execute(('FETCH %d FROM source'):format(BATCH_ROWS))[1]
        box.atomic(insert_rows, space, rows)
    until #rows < BATCH_ROWS
    conn:commit()
end

local function drop(name)
    if box.space[name] then box.space[name]:drop() end
end

-- Readers see the earlier copy until the new one is whole.
local function copy(conn)
    drop('products_next')
    drop('products_old')
    local space = box.schema.space.create('products_next', {format = FORMAT})
    space:create_index('primary', {parts = {'id'}})
    fill(space, conn)
    box.atomic(function()
        if box.space.products then box.space.products:rename('products_old') end
        space:rename('products')
    end)
    drop('products_old')
    return space:len()
end

local is_copying = false

function copy_products()
    local conn = pg.connect({conn_string = os.getenv('CATALOG_SOURCE') or error('CATALOG_SOURCE is not set', 0)})
    if is_copying then
        conn:close()
        error('a copy is already running', 0)
    end
    is_copying = true
    local ok, result = pcall(copy, conn)
    is_copying = false
    conn:close()
    if not ok then error(result, 0) end
    log.info('copied %d products', result)
    return result
end

-- The rows of `_cluster`, and for whom the server keeps xlogs. On the writer it can first delete rows, by uuid.
local unwanted = {}
for _, uuid in ipairs((...).remove or {}) do unwanted[uuid] = true end

local rows, consumers = {}, {}
for _, row in ipairs(box.space._cluster:select()) do
    if unwanted[row[2]] then
        box.space._cluster:delete({row[1]})
    else
        -- The bundled engine has the name in the fourth field.
        local name = type(row[3]) == 'string' and row[3] or row[4]
        table.insert(rows, {uuid = row[2], name = type(name) == 'string' and name or nil})
    end
end
for _, consumer in ipairs(box.info.gc().consumers) do table.insert(consumers, consumer.name) end
return {rows = rows, consumers = consumers}

-- A small application: notes with an id and a text. Start it with `ctl start my_cluster`, then try
--   ctl eval my_cluster:one -e 'add_note("hello")'
--   ctl eval my_cluster:two -e 'box.space.notes:select()'

-- This file runs on every member, at each start and each reload.
if not box.info.ro then
    box.once('schema-1', function()
        local notes = box.schema.space.create('notes', {format = {{'id', 'unsigned'}, {'text', 'string'}}})
        notes:create_index('primary', {parts = {'id'}})
        notes:insert({1, require('config'):get('app.cfg.greeting')})
    end)
end

function add_note(text)
    local last = box.space.notes.index.primary:max()
    return box.space.notes:insert({last and last.id + 1 or 1, text})
end

-- A small application: notes with an id and a text. Start it with `ctl start my_app`, then try
--   ctl eval my_app -e 'add_note("hello")'
--   ctl enter my_app

-- To serve clients over the network, add for example: listen = '127.0.0.1:3301'
box.cfg({})

-- The script runs at every start; what is inside box.once runs only the first time.
box.once('schema-1', function()
    local notes = box.schema.space.create('notes', {format = {{'id', 'unsigned'}, {'text', 'string'}}})
    notes:create_index('primary', {parts = {'id'}})
    notes:insert({1, 'Welcome to ctl'})
end)

function add_note(text)
    local last = box.space.notes.index.primary:max()
    return box.space.notes:insert({last and last.id + 1 or 1, text})
end

print('my_app is ready; notes: ' .. box.space.notes:len())

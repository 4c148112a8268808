-- What the start of an instance usually involves.
for _, name in ipairs({'clock', 'console', 'fio', 'log', 'title'}) do require(name) end
box.cfg({log = 'rehearsal.log'})
local space = box.schema.space.create('rehearsal')
space:create_index('primary')
space:insert({1, require('json').encode(box.info()), require('yaml').encode(require('fiber').info())})
os.exit(0)

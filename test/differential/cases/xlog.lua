local case = require('case')

case.lines[==[
xlog = require('xlog') box.cfg({}) s = box.schema.create_space('t') s:create_index('pk') box.snapshot()
box.begin() s:replace({7, 1.5}) s:update(7, {{'=', 3, 1}}) box.commit() s:upsert({1}, {{'=', 2, 1}}) s:delete(1) box.snapshot()
first = box.info.lsn - 4
for lsn, row in xlog.pairs(('%020d.xlog'):format(first)) do local h = row.HEADER h.lsn, h.tsn, h.timestamp = h.lsn - first, h.tsn and h.tsn - first, type(h.timestamp) require('case')(tostring(lsn - first), function() return row end) end
xlog.pairs(('%020d.snap'):format(box.info.lsn)):filter(function(row) return row.BODY.space_id == s.id end):map(function(row) return row.BODY end):totable()
xlog.pairs()
xlog.pairs('missing')
select(2, pcall(xlog.pairs, 'script.lua')).type
]==]

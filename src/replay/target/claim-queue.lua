-- Since 2.10 only the owner of the synchronous queue may write to a synchronous space. A server that stands alone
-- takes the queue from no one, so it is made the owner.
local queue = box.info.synchro and box.info.synchro.queue
if not (queue and queue.owner == 0) or box.info.ro then return 'ready' end
if box.cfg.election_mode ~= 'off' or box.space._cluster:len() > 1 then return 'unowned' end
box.ctl.promote()
return 'claimed'

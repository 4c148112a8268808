-- Every tuple of the space whose id is given, for a text console, which has no SELECT request.
if type(box.cfg) == 'function' then error('it has not called box.cfg yet', 0) end
if box.info.status == 'loading' then error('it is still loading', 0) end
return box.space[...]:select()

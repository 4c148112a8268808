-- What box offers before the first box.cfg.
local case = require('case')

case.lines([==[
function refusal(name) return (tostring(select(2, pcall(function() return box[name] end))):match('Please call box.cfg{} first')) end
refusal('space'), refusal('schema'), refusal('once'), refusal('begin'), refusal('info'), refusal('anything')
type(box.cfg), type(box.error), type(box.tuple), type(box.session), type(box.ctl), box.NULL == nil
box.index
box.session.user(), box.session.uid(), box.session.type()
box.session.su('admin')
box.error.new(box.error.NO_SUCH_USER, 'x').message
box.cfg({feedback_enabled = false, log_level = 1})
box.anything, type(box.cfg)
box.priv
constants = {} for name, value in pairs(box.schema) do if type(value) == 'number' then constants[name] = value end end return constants
box.space._space, box.space._vindex, box.space._priv.index.object
box.sequence, box.func.LUA, box.func[1], box.func.COUNT
]==])

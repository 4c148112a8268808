local case = require('case')

case.lines[==[
pwd, fun = require('pwd'), require('fun')
function said(command) local pipe = io.popen(command) local text = pipe:read('*a') pipe:close() return text end
function user_line(user) return ('%s:%d:%s:%s\n'):format(user.name, user.id, user.workdir, user.shell) end
function group_line(group) return ('%s:%d:%s\n'):format(group.name, group.id, table.concat(group.members, ',')) end
function lines(list, line) return table.concat(fun.map(line, list):totable()) end
root = pwd.getpw(0) return root.name, root.id, root.group.name, root.group.id, type(root.group.members)
user_line(pwd.getpw('root')) == user_line(root), pwd.getgr('root').id, pwd.getgr(0).name
pwd.getpw().id == tonumber(said('id -u')), pwd.getgr(box.NULL).id == tonumber(said('id -g'))
lines(pwd.getpwall(), user_line) == said('getent passwd | cut -d: -f1,3,6,7')
lines(pwd.getgrall(), group_line) == said('getent group | cut -d: -f1,3,4')
pwd.getpw('no such user'), pwd.getpw('0'), pwd.getpw(1999999999), pwd.getgr('no such group'), pwd.getgr(1999999999)
pwd.getpw({})
pwd.getgr(true)
]==]

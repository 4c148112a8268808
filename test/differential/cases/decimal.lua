local case = require('case')

case.lines[==[
decimal = require('decimal') n = decimal.new
function why(...) return select(2, pcall(...)) end
n'1.10', n(1.1), n(1e20), n(1/3), n'1e5', n'1e-10', n'-0', n'.5', n'5.', n(-1LL), n(2^53), n(1e-40), n'0.000', n'1e37', n(123456789012345678), n(100), n('+1')
why(n, 'x'), why(n, ''), why(n, ' 1'), why(n, '1e38'), why(n, 'inf'), why(n, 0/0), why(n, 1e38), why(n, {}), why(n), why(n, '1e-39'), why(n, '1e-100'), why(n, '1 '), why(n, require('uuid').NULL), why(n, box.NULL)
n(('9'):rep(38)), why(n, ('9'):rep(39)), n('0.'..('6'):rep(50)), n('1.'..('5'):rep(50))
n'1.10'+n'1', n'1.10'*n'2.0', n(1)/3, n(2)/3, n'1.00'/n'2', n(100)/n(10), n'1e3'/n(10), n(7)%3, n(-7)%3, n'7.50'%2, n(2)^10, n(2)^-2, n(2)^0.5, n'1.10'^2, -n'1.0', -n(0), 1-n(1), '1'+n(1), n(0)/n'1.00', n'1e-30'*n'1e-30', n(4)^0.5, n(0)*-1
why(function() return n(1)/0 end), why(function() return n(1)%0 end), why(function() return n'9e37'*10 end), why(function() return n(1)+{} end), why(function() return n(1)+'x' end), why(function() return n(-1)^0.5 end), why(function() return n(0)^0 end), why(function() return n(1)<nil end)
n(1) == 1, n(1) == '1', n(1) == n'1.0', n(1) == nil, n(1)<2, 1LL<=n(1), why(function() return n(1) == {} end), why(function() return n(1) == 'x' end), tonumber(n(1))
decimal.precision(n'1.10'), decimal.precision(n'0.001'), decimal.precision(n'1e5'), decimal.precision(n(0)), decimal.scale(n'1.10'), decimal.scale(n'1e5'), decimal.trim(n'1.100'), decimal.trim(n'100'), decimal.trim(n'0.00'), decimal.abs(n(-1)), decimal.abs(-1)
decimal.round(n'1.25', 1), decimal.round(n'-1.5', 0), decimal.round(n'1.2', 5), why(decimal.round, n'15', -1), why(decimal.round, n'1', 39), decimal.rescale(n'1.2', 5), decimal.rescale(n'1.25', 1), why(decimal.rescale, n'1.2', 38), why(decimal.round, n(1)), why(decimal.round, 1, 1), why(decimal.precision, 1), why(decimal.trim), why(decimal.abs), decimal.round(n'-0.1', 0)
decimal.sqrt(2), decimal.sqrt(4), decimal.sqrt('0.0100'), decimal.sqrt(100), decimal.ln(2), decimal.ln(1), decimal.log10(100), decimal.log10(2), decimal.exp(1), decimal.exp(0), decimal.exp(-100), why(decimal.exp, 100), why(decimal.ln, 0), why(decimal.ln, -1), why(decimal.sqrt, -1), decimal.is_decimal(1), decimal.is_decimal(n(1))
require('msgpack').encode{n'1e5', n(100000), n(1e20), decimal.trim(n'100'), n'1e3'+0}:hex(), require('yaml').encode{n'1e5'}, why(require'json'.encode, n'1.5'), why(require('yaml').encode, require('uuid').NULL), why(require'json'.encode, require('uuid').NULL)
decimal.round(n'9.99', 1), decimal.round(n'0.999', 1), decimal.round(n'0.00999', 4), decimal.round(n'9.6', 0), decimal.sqrt('-0.00'), n(0)^0.5
]==]

local operators = {}

function operators.lt(a, b) return a < b end
function operators.le(a, b) return a <= b end
function operators.eq(a, b) return a == b end
function operators.ne(a, b) return a ~= b end
function operators.ge(a, b) return a >= b end
function operators.gt(a, b) return a > b end
function operators.add(a, b) return a + b end
function operators.sub(a, b) return a - b end
function operators.mul(a, b) return a * b end
function operators.div(a, b) return a / b end
function operators.mod(a, b) return a % b end
function operators.pow(a, b) return a ^ b end
function operators.unm(a) return -a end
function operators.floordiv(a, b) return math.floor(a / b) end
function operators.intdiv(a, b) return (math.modf(a / b)) end
function operators.concat(a, b) return a .. b end
function operators.len(a) return #a end
function operators.land(a, b) return a and b end
function operators.lor(a, b) return a or b end
function operators.lnot(a) return not a end
function operators.truth(a) return not not a end

-- Tarantool's `neq` is negation, not inequality.
operators.neq, operators.truediv, operators.length = operators.unm, operators.div, operators.len

return operators

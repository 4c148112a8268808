local case = require('case')

case.lines[==[
pickle = require('pickle')
function why(...) return select(2, pcall(...)) end
pickle.pack('bsilnNQ', 1, 2, 3, 4, 5, 6, 7):hex(), pickle.pack('BSIL', -1, -1, -1, -1LL):hex(), pickle.pack('fd', 1, 1):hex(), pickle.pack('aA', 'x', 'y'), pickle.pack('q', 1):hex(), why(pickle.pack, 'i', 'x'), why(pickle.pack, 'i'), why(pickle.pack, 'z', 1), why(pickle.pack, 'i', 1.5), why(pickle.pack, 'a', 1), why(pickle.pack, 'd', 'x'), why(pickle.pack, 'b', 256), why(pickle.pack, 'p', 'x'), why(pickle.pack, 'i', 1, 2), why(pickle.pack, 'l', 'x'), why(pickle.pack, 'n', 'x')
pickle.unpack('bsilnNQ', pickle.pack('bsilnNQ', -1, -1, -1, -1, 5, 6, 7))
pickle.unpack('fda', pickle.pack('fda', 1.5, 2, 'xy')), why(pickle.unpack, 'i', 'a'), why(pickle.unpack, 'b', 'ab'), why(pickle.unpack, 'z', 'a'), why(pickle.unpack, 'B', 'a'), why(pickle.unpack, 'q', 'aaaaaaaa'), why(pickle.unpack, 'A', 'a'), why(pickle.unpack, 'L', 'aaaaaaaa')
pickle.unpack('bsilnNq', pickle.pack('bsilnNq', -1, -1, -1, -1, 5, 6, 7))
pickle.unpack('fda', pickle.pack('fda', 1.5, 2, 'xy'))
pickle.unpack('l', pickle.pack('l', 1))
]==]

local case = require('case')

case.lines[==[
csv = require('csv')
function why(...) return select(2, pcall(...)) end
csv.load('a, b ,"c ""x"" ",\n\n"x\ny"z, " q " \r\n1;2'), csv.load(''), csv.load('a\n'), csv.load('a;b\nc;d', {delimiter = ';', skip_head_lines = 1}), csv.load('"a'), csv.load('a"b,c"d'), csv.load('a""b,"",""""'), csv.load('a\rb\n\rc\t'), csv.load(' \n,')
csv.dump{{'a,b', 'c"d', 'e\nf', ' g', 1, true, ''}, {}}, csv.dump{1, 2}, csv.dump{}, csv.dump({{'a;|'}}, {delimiter = ';', quote_char = '|'}), csv.dump{box.tuple.new{1, 2}}, why(csv.dump), why(csv.load, {}), csv.dump{{'a\r', box.NULL}}
source = {text = 'ab,"c\r\nd"\r\ne , f', read = function(self, size) local part = self.text:sub(1, size) self.text = self.text:sub(size + 1) return part end}
for number, row in csv.iterate(source, {chunk_size = 1}) do print(number, table.concat(row, '|')) end
sink = {write = function(self, text) self.text = (self.text or '') .. text end}
csv.dump({{1, 2}, box.tuple.new({3, 'x,'})}, nil, sink), sink.text
csv.load('a,"'), csv.load('a"')
]==]

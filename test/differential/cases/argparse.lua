local case = require('case')

case.lines[==[
function parse(line, known) return require('internal.argparse').parse(line:split(), known) end
require('internal.argparse').parse()
parse('start app - -vvq')
parse('--from 1 --to=2 --from 3 rest --last')
parse('--empty= --text=a=b --dash - word --before -x')
parse('--space 1 --space 0x10 --to 1 --to 2', {{'space', 'number+'}, {'to', 'number'}})
parse('--show word -h -h --name 5 --any 1', {{'show', 'boolean'}, {'h', 'boolean+'}, {'name', 'string+'}, 'any'})
parse('--show=1', {{'show', 'boolean'}})
parse('--to x', {{'to', 'number'}})
parse('--to', {{'to', 'number'}})
parse('--name', {{'name', 'string'}})
parse('--name x', {{'name', 'text'}})
parse('--other', {})
parse('a -1')
parse('--x')
parse('a b --')
parse('--1a=b')
]==]

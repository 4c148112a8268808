/** Pairs of Lua 5.4's wording and LuaJIT's. */
type Rewording = [RegExp, string]

const AT_RUN_TIME: Rewording[] = [
  [/ \((constant|metamethod|for iterator) '.*'\)$/s, ''],
  [/ \(field '(\?|integer index)'\)$/, ''],
  [/(attempt to [a-z ]+?) (a \w+ value) \((\w+ '.*')\)$/s, '$1 $3 ($2)'],
  [/(?:bad )?('for' (?:initial value|limit|step)) (?:\(number expected|must be).*$/, '$1 must be a number'],
  [/C stack overflow$/, 'stack overflow'],
]

const WHEN_COMPILING: Rewording[] = [
  [/(near |: )<(eof|name)>(?! or)/g, "$1'<$2>'"],
  [/break outside (?:a )?loop at line \d+.*$/s, 'no loop to break'],
  [/:\d+: no visible label ('\w+') for (?:<goto>|goto) at line (\d+)$/, ':$2: undefined label $1'],
  [/label ('\w+') already defined on line \d+$/, 'duplicate label $1'],
  [/unfinished long (string|comment) \(starting at line \d+\)/, 'unfinished long $1'],
  [/(invalid escape sequence near '.*)\\[^\\]*'$/s, "$1'"],
  [/: syntax error near/, ": '=' expected near"],
]

function reword(message: string, rewordings: Rewording[]): string {
  return rewordings.reduce((text, [pattern, wording]) => text.replace(pattern, wording), message)
}

export const rewordRuntimeError = (message: string) => reword(message, AT_RUN_TIME)
export const rewordSyntaxError = (message: string) => reword(message, WHEN_COMPILING)

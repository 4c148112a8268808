const TOKEN = /\d[\d.]*|[a-z_]\w*|[<>=!]=|[<>()]|&&|\|\||\S/gi
const MAX_TOKENS = 1000
const COMPARISONS = new Map<string | undefined, (order: number) => boolean>([
  ['<', (order) => order < 0],
  ['<=', (order) => order <= 0],
  ['==', (order) => order === 0],
  ['!=', (order) => order !== 0],
  ['>=', (order) => order >= 0],
  ['>', (order) => order > 0],
])

type Operand = boolean | number[]

/** Evaluates the `if` of a conditional section. Throws a SyntaxError that says what it expected. */
export function holds(condition: string, serverVersion: () => string): boolean {
  const tokens: string[] = condition.match(TOKEN) ?? []
  if (tokens.length > MAX_TOKENS) throw new SyntaxError(`it has more than ${MAX_TOKENS} parts`)
  const fail = (expected: string): never => {
    throw new SyntaxError(`expected ${expected}, but found ${tokens[0] === undefined ? 'the end' : `"${tokens[0]}"`}`)
  }
  const take = (token: string) => tokens[0] === token && tokens.shift() !== undefined
  const truth = (operand: Operand) => (typeof operand === 'boolean' ? operand : fail('a comparison'))
  const numbers = (version: string) => version.split('.', 3).map((part) => parseInt(part, 10))

  function operand(): Operand {
    if (take('tarantool_version')) return numbers(serverVersion())
    if (/^\d+\.\d+\.\d+$/.test(tokens[0] ?? '')) return numbers(tokens.shift()!)
    if (!take('(')) fail('tarantool_version or a version such as 3.2.0')
    const inner = disjunction()
    return take(')') ? inner : fail('")"')
  }

  function comparison(): Operand {
    const left = operand()
    const test = COMPARISONS.get(tokens[0])
    if (!test) return left
    tokens.shift()
    const right = operand()
    if (typeof left === 'boolean' || typeof right === 'boolean') throw new SyntaxError('only versions can be compared')
    return test(left.map((part, at) => part - right[at]!).find((difference) => difference !== 0) ?? 0)
  }

  function conjunction(): Operand {
    let result = comparison()
    while (take('&&')) result = [truth(result), truth(comparison())].every(Boolean)
    return result
  }

  function disjunction(): Operand {
    let result = conjunction()
    while (take('||')) result = [truth(result), truth(conjunction())].some(Boolean)
    return result
  }

  const result = truth(disjunction())
  return tokens.length === 0 ? result : fail('&& or ||')
}

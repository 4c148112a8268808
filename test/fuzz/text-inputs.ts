import type {Dice} from '../differential/random/dice.js'

const NUMBERS = ['0', '-1', '1.5', '1e400', '-0.0e-5', '18446744073709551616', '0x1p4', 'nan', '-inf', '9'.repeat(400)]
const STRINGS = ['""', '"a"', '"é😀"', String.raw`"\n\"\\\/"`, String.raw`"\ud83d\ude00\u0000"`, String.raw`"\ud800"`]
const DEPTHS = [127, 129, 499, 501, 1001, 20_000]

function wrapped(dice: Dice, pairs: string[][], inner: string): string {
  const [[open, close], depth] = [dice.pick(pairs), dice.pick(DEPTHS)]
  return open.repeat(depth) + inner + close.repeat(depth)
}

const BRACKETS = [
  ['[', ']'],
  ['{"a": ', '}'],
]

export function json(dice: Dice, depth = 0): string {
  const inner = () => json(dice, depth + 1)
  const branches = depth < 4 ? 20 : 0
  return dice.weighted([
    [30, () => dice.pick([...NUMBERS, ...STRINGS, 'true', 'false', 'null'])],
    [branches, () => `[${dice.several(0, 4, inner).join(',\n')}]`],
    [branches, () => `{${dice.several(0, 4, () => `${dice.pick(STRINGS)}: ${inner()}`).join()}}`],
    [branches / 100, () => wrapped(dice, BRACKETS, inner())],
  ])
}

const YAML_SCALARS = [...NUMBERS, '~', 'yes', 'two words', "'it''s'", "'a\n\n  b'", '*a', '*b', '']
const YAML_PROPERTIES = ['&a ', '&b ', '!!binary ', '!!int ', '!!str ', '!!set ', '!own ']

function yamlNode(dice: Dice, depth: number): string {
  const line = `\n${'  '.repeat(depth)}`
  const inner = () => yamlNode(dice, depth + 1)
  const key = () => dice.pick(['a', 'b', '1', '<<', '*a ', '[1]', '~', 'nan', `? x${line}`])
  const branches = depth < 4 ? 20 : 0
  const node = dice.weighted([
    [30, () => dice.pick(YAML_SCALARS)],
    [10, () => json(dice, 2)],
    [5, () => `${dice.pick(['|', '>', '|+', '>-', '|2'])}${line}  text${line}${line}   more`],
    [branches, () => dice.several(1, 3, () => `${line}- ${inner()}`).join('')],
    [branches, () => dice.several(1, 3, () => `${line}${key()}: ${inner()}`).join('')],
    [depth === 0 ? 6 : branches / 100, () => wrapped(dice, [...BRACKETS, ['- ', ''], ['? ', '']], '1')],
  ])
  return (dice.chance(0.15) ? dice.pick(YAML_PROPERTIES) : '') + node
}

function aliasBomb(dice: Dice): string {
  const level = (at: number) => `k${at}: &n${at} [${at === 0 ? 'x' : `*n${at - 1}, `.repeat(9)}]`
  return dice.several(...dice.pick([[2, 4] as const, [10, 40] as const]), level).join('\n')
}

export function yaml(dice: Dice): string {
  if (dice.chance(0.02)) return aliasBomb(dice)
  const directive = dice.pick(['', '', '', '%YAML 1.1\n---\n', '%TAG ! tag:x,1:\n---\n'])
  return directive + dice.several(1, 2, () => yamlNode(dice, 0)).join(dice.pick(['\n---\n', '\n...\n']))
}

export function csv(dice: Dice): string {
  const field = () => dice.pick(['', 'a', ' b ', '"c,d"', '"e\nf"', '""', '"g""h"', 'é', '\0', '%]', ';', '\t'])
  return dice.several(0, 5, () => dice.several(1, 5, field).join()).join(dice.pick(['\n', '\r\n', '\r']))
}

/** Only ever parsed, never dialled. */
export function uri(dice: Dice): string {
  const parts = [
    ['tcp://', 'a+b://'],
    ['user@', 'user:secret@', 'user:@', 'a:b:c@'],
    ['host.invalid', '127.0.0.1', '[::1]', '[::1', 'unix/:/a.sock', 'unix/:./a', '/a/b', '3301'],
    [':3301', ':name', ':99999999999', ':'],
    ['/path', '//', '/%zz'],
    ['?a=1&b', '?'],
    ['#part', '#'],
  ]
  return parts.map((choices) => (dice.chance(0.6) ? dice.pick(choices) : '')).join('')
}

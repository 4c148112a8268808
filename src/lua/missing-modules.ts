import {COMMENT_OR_STRING} from './tokens.js'

const JIT_TOOLS = ['bc', 'bcsave', 'dis_x64', 'dis_x86', 'dump', 'p', 'profile', 'util', 'v', 'vmdef', 'zone']

/** Modules of real Tarantool that the bundled engine does not have, each with the reason. */
const MISSING_MODULES = new Map<string, string>([
  ...['help', 'serpent', 'swim'].map((name) => [name, 'it is not implemented'] as const),
  ...JIT_TOOLS.map((tool) => [`jit.${tool}`, 'there is no JIT compiler'] as const),
])

/** Why the bundled engine refuses `require(name)`, if it does. */
export function explainMissingModule(name: string): string | undefined {
  const reason = MISSING_MODULES.get(name)
  return reason && `module '${name}' is not available in the bundled engine (${reason}): use --engine tarantool`
}

export interface MissingModuleUse {
  name: string
  line: number
  message: string
}

const REQUIRE = String.raw`(?<![\w.:])require\s*\(?\s*(?:['"]|\[\[)(?<name>[\w.]+)(?:['"]|\]\])`
const REQUIRES_AND_TEXT = new RegExp(`${COMMENT_OR_STRING}|${REQUIRE}`, 'g')

/**
 * The places where a script requires, by a literal name, a module that the bundled engine lacks.
 * `pcall(require, name)` is not among them, as such a script expects to do without.
 */
export function findMissingModules(source: Buffer): MissingModuleUse[] {
  const text = source.toString('latin1')
  return [...text.matchAll(REQUIRES_AND_TEXT)].flatMap(({groups, index}) => {
    const name = groups?.name ?? ''
    const message = explainMissingModule(name)
    return message === undefined ? [] : [{name, line: text.slice(0, index).split('\n').length, message}]
  })
}

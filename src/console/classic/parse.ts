import {syntaxError, Tokens, type Literal} from './tokens.js'

export interface Condition {
  field: number
  value: Literal
}

export interface Assignment extends Condition {
  operator: string
}

/** Alternatives joined by OR, each of conditions joined by AND. */
type Where = Condition[][]
type Space = number | string

export type DataStatement =
  | {action: 'select'; space: Space; where: Where; limit?: number}
  | {action: 'insert' | 'replace'; space: Space; values: Literal[]}
  | {action: 'update'; space: Space; assignments: Assignment[]; where: Where}
  | {action: 'delete'; space: Space; where: Where}
  | {action: 'call'; name: string; values: Literal[]}

export type Statement =
  | {kind: 'data'; data: DataStatement}
  | {kind: 'lua' | 'admin' | 'loadfile' | 'tee' | 'delimiter' | 'pager'; text: string}
  | {kind: 'reload' | 'notee' | 'help' | 'exit'}

function separated<Item>(parseItem: () => Item, more: () => string | undefined): Item[] {
  const items = [parseItem()]
  while (more() !== undefined) items.push(parseItem())
  return items
}

function parseSpace(tokens: Tokens): Space {
  const quoted = tokens.match(/"[^"]+"/)
  if (quoted) return quoted.slice(1, -1)
  const name = tokens.expect(/[\p{L}\d_]+/u, 'a space, such as t0 or a name')
  return /^t\d+$/i.test(name) ? Number(name.slice(1)) : name
}

function parseField(tokens: Tokens): number {
  return Number(tokens.expect(/k\d{1,9}\b/, 'a field, such as k0').slice(1))
}

function parseCondition(tokens: Tokens): Condition {
  const field = parseField(tokens)
  tokens.expect(/=/, '"="')
  return {field, value: tokens.literal()}
}

function parseWhere(tokens: Tokens): Where {
  const parseAlternative = () =>
    separated(
      () => parseCondition(tokens),
      () => tokens.keyword('and'),
    )
  return separated(parseAlternative, () => tokens.keyword('or'))
}

function parseAssignment(tokens: Tokens): Assignment {
  const field = parseField(tokens)
  tokens.expect(/=/, '"="')
  const operator = tokens.match(new RegExp(`k${field}\\b`)) ? tokens.expect(/[-+&|^]/, 'one of + - & | ^') : '='
  return {field, operator, value: tokens.literal()}
}

function parseValues(tokens: Tokens): Literal[] {
  tokens.expect(/\(/, '"("')
  if (tokens.match(/\)/)) return []
  const values = separated(
    () => tokens.literal(),
    () => tokens.match(/,/),
  )
  tokens.expect(/\)/, '"," or ")"')
  return values
}

function parseData(tokens: Tokens, action: DataStatement['action']): DataStatement {
  switch (action) {
    case 'select': {
      tokens.expect(/\*/, '"*"')
      tokens.expectKeyword('from')
      const select = {action, space: parseSpace(tokens), where: tokens.keyword('where') ? parseWhere(tokens) : [[]]}
      return tokens.keyword('limit') ? {...select, limit: Number(tokens.expect(/\d{1,15}\b/, 'a count'))} : select
    }
    case 'insert':
    case 'replace': {
      tokens.keyword('into')
      const space = parseSpace(tokens)
      tokens.expectKeyword('values')
      return {action, space, values: parseValues(tokens)}
    }
    case 'update': {
      const space = parseSpace(tokens)
      tokens.expectKeyword('set')
      const assignments = separated(
        () => parseAssignment(tokens),
        () => tokens.match(/,/),
      )
      tokens.expectKeyword('where')
      return {action, space, assignments, where: parseWhere(tokens)}
    }
    case 'delete': {
      tokens.expectKeyword('from')
      const space = parseSpace(tokens)
      tokens.expectKeyword('where')
      return {action, space, where: parseWhere(tokens)}
    }
    case 'call':
      return {action, name: tokens.expect(/[a-z_][\w.]*(?::\w+)?/, "a function's name"), values: parseValues(tokens)}
  }
}

function parseBody(tokens: Tokens): Statement {
  const action = tokens.keyword('select', 'insert', 'replace', 'update', 'delete', 'call')
  if (action) return {kind: 'data', data: parseData(tokens, action)}
  const word = tokens.expect(/[a-z]+/, 'a statement').toLowerCase()
  switch (word) {
    case 'lua':
      return {kind: word, text: tokens.takeRest()}
    case 'ping':
      return {kind: 'admin', text: word}
    case 'save':
      return {kind: 'admin', text: `save ${tokens.expectKeyword('snapshot')}`}
    case 'show':
      return {
        kind: 'admin',
        text: `show ${tokens.expectKeyword('info', 'stat', 'slab', 'fiber', 'configuration', 'plugins')}`,
      }
    case 'reload':
      tokens.expectKeyword('configuration')
      return {kind: word}
    case 'loadfile':
    case 'tee':
      return {kind: word, text: tokens.string()}
    case 'setopt': {
      const kind = tokens.expectKeyword('delimiter', 'pager')
      tokens.expect(/=/, '"="')
      return {kind, text: tokens.string()}
    }
    case 'notee':
    case 'help':
    case 'exit':
      return {kind: word}
    case 'quit':
      return {kind: 'exit'}
    default:
      throw syntaxError(`there is no statement ${word.toUpperCase()}; put LUA before Lua code`)
  }
}

/** Throws a CtlError that says what was expected, and where. */
export function parseStatement(text: string): Statement {
  const tokens = new Tokens(text)
  const statement = parseBody(tokens)
  tokens.expectEnd()
  return statement
}

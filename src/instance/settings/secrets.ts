import {hidePassword} from '../../iproto/uri.js'
import type {Key, Node} from '../../yaml/node.js'

const MASK = '***'
/** Also in the free-form settings of roles and applications. */
const SECRET_KEY =
  /(pass(word|wd|phrase)|secret|token|credential|(api|access|private)[_-]?key)s?(_file|[_-]key)?$|(^|[_-])(pass|pwd)$/i

function hideInText(text: string): string {
  return hidePassword(text)
    .replace(/(:\/\/[^\s:@/]{0,256}):\S{0,1024}@/g, `$1:${MASK}@`)
    .replace(/((?:password|secret|token)=)[^&\s]*/gi, `$1${MASK}`)
}

/** A context variable is a secret where it is written out, and so is all that it goes into. */
export function maskSecrets<P>(root: Node<P>, fromContext: ReadonlySet<Node<P>> = new Set()): Node<P> {
  function mask(node: Node<P>, path: Key[], isSecret: boolean): Node<P> {
    const {value} = node
    if (Array.isArray(value)) return {...node, value: value.map((item) => mask(item, path, isSecret))}
    if (value instanceof Map) {
      // The keys of these are names, not kinds of value.
      const holdsNames = /^(credentials\.\w+|config\.context|)$/.test(path.join('.'))
      const entries = [...value].map(([key, child]): [Key, Node<P>] => [
        key,
        mask(child, [...path, key], isSecret || (!holdsNames && SECRET_KEY.test(String(key)))),
      ])
      return {...node, value: new Map(entries)}
    }
    if (value === null) return node
    const isContext = path.length === 3 && path[0] === 'config' && path[1] === 'context'
    if (isSecret || isContext || fromContext.has(node)) return {...node, value: MASK}
    return typeof value === 'string' ? {...node, value: hideInText(value)} : node
  }
  return mask(root, [], false)
}

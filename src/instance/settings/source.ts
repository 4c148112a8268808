import type {Scope} from '../../cluster-config/setting-tree.js'

/** Where a setting came from. `server` is a value that only the running server tells. */
export type Source =
  | {kind: 'file'; path: string; line?: number | undefined; column?: number; scope?: Scope}
  | {kind: 'env'; name: string; setBy?: string}
  | {kind: 'default' | 'server'}

export function formatSource(source: Source, showPath: (path: string) => string): string {
  if (source.kind === 'env') return `$${source.name}${source.setBy ? ` (from ${showPath(source.setBy)})` : ''}`
  if (source.kind !== 'file') return source.kind
  const {path, line, column, scope} = source
  return `${[showPath(path), line, column].filter(Boolean).join(':')}${scope ? ` (${scope})` : ''}`
}

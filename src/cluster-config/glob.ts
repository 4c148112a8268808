import {existsSync, readdirSync} from 'node:fs'
import {join} from 'node:path'

function matcher(pattern: string): RegExp {
  const source = pattern.replace(/\[!?[^\]]+\]|\*+|\W/g, (part) => {
    if (part.startsWith('*')) return '.*'
    if (part.length > 1) return part.replace('[!', '[^').replaceAll('\\', '\\\\')
    return part === '?' ? '.' : `\\${part}`
  })
  return new RegExp(`^${pattern.startsWith('.') ? '' : '(?!\\.)'}${source}$`, 's')
}

function matchesIn(folder: string, pattern: string): string[] {
  try {
    const wanted = matcher(pattern)
    return readdirSync(folder).filter((name) => wanted.test(name))
  } catch {
    return []
  }
}

/** What exists of an absolute path with `*`, `?` and `[...]`, sorted, as glob(3) finds it. */
export function glob(pattern: string): string[] {
  let paths = ['/']
  for (const part of pattern.split('/')) {
    paths = paths.flatMap((folder) =>
      (/[*?[]/.test(part) ? matchesIn(folder, part) : [part]).map((name) => join(folder, name)),
    )
  }
  return paths.filter((path) => existsSync(path)).sort()
}

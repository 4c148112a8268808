import {readdirSync} from 'node:fs'
import {join} from 'node:path'
import type {Plugin} from 'esbuild'

export interface LazyTable {
  /** The import name, declared in types/. */
  specifier: string
  directory: string
  /** Chooses files by their path under `directory`; its first group is the key. */
  pattern: RegExp
}

/** Provides a module whose default export maps keys to functions, each of which evaluates one file on first call. */
export function lazyModules({specifier, directory, pattern}: LazyTable): Plugin {
  return {
    name: specifier,
    setup(build) {
      build.onResolve({filter: new RegExp(`^${specifier}$`)}, () => ({path: specifier, namespace: specifier}))
      build.onLoad({filter: /./, namespace: specifier}, () => {
        const entries = readdirSync(directory, {recursive: true, encoding: 'utf8'})
          .sort()
          .flatMap((file) => {
            const key = pattern.exec(file)?.[1]
            const path = JSON.stringify(join(directory, file))
            return key === undefined ? [] : [`${JSON.stringify(key)}: () => require(${path})`]
          })
        return {contents: `export default {__proto__: null, ${entries.join(',\n')}}`, resolveDir: directory}
      })
    },
  }
}

import {join, relative} from 'node:path'
import type {Plugin} from 'esbuild'
import {root} from './cache.js'

const NAMESPACE = 'lazy-package'

/**
 * Makes the files that `importer` matches evaluate the packages that match at first use instead of at import.
 * It is for what would load on every start and is seldom needed. A package's own files may be matched too, if they
 * were compiled from ES modules.
 */
export function lazyPackages(importer: RegExp, packages: string[]): Plugin {
  return {
    name: NAMESPACE,
    setup(build) {
      build.onResolve({filter: new RegExp(`^(${packages.join('|')})$`)}, (found) => {
        if (found.namespace === NAMESPACE || !importer.test(found.importer)) return undefined
        const isFile = found.path.startsWith('.')
        const path = isFile ? `./${relative(root, join(found.resolveDir, found.path))}` : found.path
        return {path, namespace: NAMESPACE, pluginData: isFile ? root : found.resolveDir}
      })
      build.onLoad({filter: /./, namespace: NAMESPACE}, ({path, pluginData}) => ({
        resolveDir: pluginData as string,
        contents: `let loaded
const load = () => (loaded ??= require(${JSON.stringify(path)}))
module.exports = new Proxy(() => {}, {
  get: (_, key) => (key === '__esModule' ? ${path.startsWith('.')} : load()[key]),
  // esbuild gives an ES module's named imports this prototype. Each passes through it only once.
  getPrototypeOf: () => new Proxy(Function.prototype, {
    get: (_, key, imports) => Object.defineProperty(imports, key, {value: load()[key]})[key],
  }),
  apply: (_, self, args) => Reflect.apply(load().default ?? load(), self, args),
})`,
      }))
    },
  }
}

import type {Plugin} from 'esbuild'

const NAMESPACE = 'lazy-package'

/**
 * Makes the files that `importer` matches evaluate the named packages at first use instead of at import.
 * It is for what would load on every start and is seldom needed.
 */
export function lazyPackages(importer: RegExp, packages: string[]): Plugin {
  return {
    name: NAMESPACE,
    setup(build) {
      build.onResolve({filter: new RegExp(`^(${packages.join('|')})$`)}, (found) => {
        if (!importer.test(found.importer)) return undefined
        return {path: found.path, namespace: NAMESPACE, pluginData: found.resolveDir}
      })
      build.onLoad({filter: /./, namespace: NAMESPACE}, ({path, pluginData}) => ({
        resolveDir: pluginData as string,
        contents: `const load = () => require(${JSON.stringify(path)})
module.exports = new Proxy(() => {}, {
  get: (_, key) => (key === '__esModule' ? false : load()[key]),
  // esbuild gives an ES module's named imports this prototype.
  getPrototypeOf: () => new Proxy(Function.prototype, {get: (_, key) => load()[key]}),
  apply: (_, self, args) => Reflect.apply(load().default ?? load(), self, args),
})`,
      }))
    },
  }
}

import type {Plugin} from 'esbuild'

const NAMESPACE = 'lazy-package'

/**
 * Makes the CommonJS files that `importer` matches evaluate the named packages at first use instead of at import.
 * It is for a dependency that loads, on every start, what only its rarely used features need.
 */
export function lazyPackages(importer: RegExp, packages: string[]): Plugin {
  return {
    name: NAMESPACE,
    setup(build) {
      build.onResolve({filter: new RegExp(`^(${packages.join('|')})$`)}, (found) => {
        if (found.kind !== 'require-call' || !importer.test(found.importer)) return undefined
        return {path: found.path, namespace: NAMESPACE, pluginData: found.resolveDir}
      })
      build.onLoad({filter: /./, namespace: NAMESPACE}, ({path, pluginData}) => ({
        resolveDir: pluginData as string,
        contents: `const load = () => require(${JSON.stringify(path)})
module.exports = new Proxy(() => {}, {
  get: (_, key) => (key === '__esModule' ? false : load()[key]),
  apply: (_, self, args) => Reflect.apply(load(), self, args),
})`,
      }))
    },
  }
}

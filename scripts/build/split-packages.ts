import {cpSync} from 'node:fs'
import {basename, join} from 'node:path'
import type {Plugin} from 'esbuild'

/**
 * Leaves what `specifier` matches out of a bundle, as files of their own under `folder`, and notes in `parts` the entry
 * points that make those files. A part is built as CommonJS, so it must not be an ES module's default export.
 */
export function splitPackages(specifier: RegExp, folder: string, parts: Map<string, string>): Plugin {
  return {
    name: 'split-packages',
    setup(build) {
      build.onResolve({filter: specifier}, async ({path, kind, resolveDir, pluginData}) => {
        if (pluginData === parts) return undefined
        const resolved = await build.resolve(path, {kind, resolveDir, pluginData: parts})
        const name = `${folder}/${path.replaceAll('/', '-')}`
        if ((parts.get(name) ?? resolved.path) !== resolved.path) throw new Error(`${path} is two different files`)
        parts.set(name, resolved.path)
        return {path: `./${name}.cjs`, external: true}
      })
    },
  }
}

/** Copies the large .wasm file, zstd's, to parts/ under `dist`, to be read when its importer is evaluated. */
export function splitWasm(dist: string): Plugin {
  return {
    name: 'split-wasm',
    setup(build) {
      build.onLoad({filter: /zstd\.wasm$/}, ({path}) => {
        const name = `parts/${basename(path)}`
        cpSync(path, join(dist, name))
        return {contents: `export default require('node:fs').readFileSync(__dirname + ${JSON.stringify(`/${name}`)})`}
      })
    },
  }
}

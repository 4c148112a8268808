import {existsSync, openSync, readdirSync, readFileSync} from 'node:fs'
import {compileFunction} from 'node:vm'
import {builtFile} from './installation.js'

export type Require = (specifier: string) => unknown

/**
 * Opens the built files of a folder, and gives a `require` that evaluates each on first use. An open file can still be
 * read after an upgrade has replaced it, and by a process that has become another user.
 */
export function holdParts(folder: string, requireOther: Require): Require {
  const names = existsSync(builtFile(folder)) ? readdirSync(builtFile(folder)) : []
  const descriptors = new Map(
    names.map((name) => [`./${folder}/${name}`, openSync(builtFile(`${folder}/${name}`), 'r')]),
  )
  const modules = new Map<string, {exports: unknown}>()
  return function require(specifier) {
    const descriptor = descriptors.get(specifier)
    if (descriptor === undefined) return requireOther(specifier)
    let module = modules.get(specifier)
    if (!module) {
      modules.set(specifier, (module = {exports: {}}))
      const filename = builtFile(specifier)
      const body = compileFunction(readFileSync(descriptor, 'utf8'), ['module', 'exports', 'require', '__filename'], {
        filename,
      })
      Reflect.apply(body, undefined, [module, module.exports, require, filename])
    }
    return module.exports
  }
}

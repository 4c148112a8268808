/** Modules of real Tarantool that the bundled engine does not have, each with the reason. */
const MISSING_MODULES = new Map([
  ['ffi', 'it has no foreign function interface'],
  ['buffer', 'it is built on ffi'],
  ['msgpackffi', 'it is built on ffi'],
  ['merger', 'it is built on ffi'],
  ['key_def', 'it is not implemented'],
  ['http.client', 'it has no HTTP client'],
  ['iconv', 'it is not implemented'],
  ['popen', 'it is not implemented, though io.popen is'],
  ['pwd', 'it is not implemented'],
  ['swim', 'it is not implemented'],
  ...['bc', 'bcsave', 'dis_x64', 'dis_x86', 'dump', 'p', 'profile', 'util', 'v', 'vmdef', 'zone'].map(
    (tool) => [`jit.${tool}`, 'it has no JIT compiler'] as const,
  ),
])

/** Why the bundled engine refuses `require(name)`, if it does. */
export function explainMissingModule(name: string): string | undefined {
  const reason = MISSING_MODULES.get(name)
  return reason && `module '${name}' is not available in the bundled engine (${reason}): use --engine tarantool`
}

export interface MissingModuleUse {
  name: string
  line: number
  message: string
}

/** The places where a script requires, by a literal name, a module that the bundled engine lacks. */
export function findMissingModules(source: Buffer): MissingModuleUse[] {
  return source
    .toString('latin1')
    .split('\n')
    .flatMap((text, offset) =>
      [...text.replace(/--.*/, '').matchAll(/\brequire\s*\(?\s*['"]([\w.]+)['"]/g)].flatMap(([, name = '']) => {
        const message = explainMissingModule(name)
        return message === undefined ? [] : [{name, line: offset + 1, message}]
      }),
    )
}

/** The bytecode of every .lua file of src/engine/modules, by its path there without the extension. */
declare module 'ctl:lua-files' {
  const files: Record<string, () => Uint8Array>
  export default files
}

/** Every .host.ts file of src/engine/modules. A file is evaluated when its function is first called. */
declare module 'ctl:host-files' {
  const files: Record<string, () => {default: import('../src/lua/lua.js').Pushable}>
  export default files
}

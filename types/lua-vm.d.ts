/** The Lua VM, as scripts/build/lua-vm assembles it. */
declare module 'ctl-lua-vm' {
  const bytes: Uint8Array<ArrayBuffer>
  export default bytes
}

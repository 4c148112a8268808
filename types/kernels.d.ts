/** `ctl-kernel:FOLDER` is the WebAssembly that the AssemblyScript in that folder of src/ compiles to. */
declare module 'ctl-kernel:*' {
  const bytes: Uint8Array<ArrayBuffer>
  export default bytes
}

// The build embeds these files, so a running process never goes back to the installation for them.

declare module '*.lua' {
  const source: string
  export default source
}

declare module '*.wasm' {
  const bytes: Uint8Array<ArrayBuffer>
  export default bytes
}

declare module '*.sh' {
  const source: string
  export default source
}

declare module '*.bash' {
  const source: string
  export default source
}

declare module '*.zsh' {
  const source: string
  export default source
}

declare module '*.yaml' {
  const text: string
  export default text
}

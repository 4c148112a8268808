declare module 'marked-man' {
  const extension: import('marked').MarkedExtension
  export default extension
}

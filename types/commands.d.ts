/** Every file of commands/, by command name. A command's module is evaluated when its function is first called. */
declare module 'ctl:commands' {
  const commands: import('../src/cli/definitions.js').CommandTable
  export default commands
}

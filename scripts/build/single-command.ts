import type {Plugin} from 'esbuild'
import {root} from './cache.js'

export const SINGLE_COMMAND_PREFIX = 'ctl-single:'

/** Provides `ctl-single:NAME`: an entry like src/cli/main.ts that knows only one command. */
export const singleCommand: Plugin = {
  name: 'single-command',
  setup(build) {
    build.onResolve({filter: new RegExp(`^${SINGLE_COMMAND_PREFIX}`)}, ({path}) => ({
      path: path.slice(SINGLE_COMMAND_PREFIX.length),
      namespace: 'single-command',
    }))
    build.onLoad({filter: /./, namespace: 'single-command'}, ({path: id}) => ({
      resolveDir: root,
      contents: `import {dispatch} from './src/cli/dispatch.js'
import command from './commands/${id}.js'
export const main = (argv) => dispatch({${JSON.stringify(id)}: () => ({default: command})}, argv.slice(1))`,
    }))
  },
}

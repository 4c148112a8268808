import {cpSync} from 'node:fs'
import {join} from 'node:path'
import {onTestFinished} from 'vitest'
import {runDocsCommands} from '../support/docs-page.js'
import type {Engine} from '../support/engines.js'
import {projectRoot} from '../support/process.js'
import {createSite} from '../support/site.js'
import {startServer} from '../support/server.js'
import {tempDir} from '../support/temp.js'

/** Serves an example on a unix socket, which `variable` names to it, and then runs `lua` in the same process. */
export async function startExample(engine: Engine, script: string, variable: string, lua = '', dir = tempDir()) {
  const socket = join(dir, 'example.sock')
  const prelude = `os.setenv('${variable}', 'unix/:${socket}') dofile('${join(projectRoot, 'examples', script)}')`
  return {...(await startServer(engine, `${prelude}\n${lua}`, dir)), socket, uri: `unix/:${socket}`}
}

/** Runs the commands of an example's README as written, in a copy of its folder. `variable` is by default a socket. */
export function followReadme(example: string, variable: string, value?: string) {
  const site = createSite(undefined)
  onTestFinished(site.dispose)
  const cwd = site.path(example)
  cpSync(join(projectRoot, 'examples', example), cwd, {recursive: true})
  const env = {CTL_ENGINE: 'bundled', [variable]: value ?? `unix/:${site.path('example.sock')}`}
  return runDocsCommands(`../examples/${example}/README.md`, {cwd, env})
}

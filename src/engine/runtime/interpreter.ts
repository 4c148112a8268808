import {basename, dirname, relative} from 'node:path'
import {builtFile} from '../../system/installation.js'

/**
 * The path of a program that runs this engine on this Node: interpreter.sh. That cannot have Node's path written into
 * it, since an installation may be read-only and serve several Nodes, and a child may get no environment. So the path
 * leads through Node's folder, as in /usr/bin/../../opt/ctl/dist/tarantool, and the program reads that from its $0.
 */
export function prepareInterpreter(): string {
  const {execPath} = process
  if (basename(execPath) === 'node') delete process.env['CTL_NODE']
  else process.env['CTL_NODE'] = execPath
  const folder = dirname(execPath)
  return `${folder}/${relative(folder, '/') || '..'}${builtFile('tarantool')}`
}

import {writeSync} from 'node:fs'

const STDERR = 2
const FLAG = /^(?:--(name|config)(?:=(.*))?|-([nc])(.+)?)$/s

export interface CommandLine {
  script: string | undefined
  args: string[]
  /** The instance's name, and the path of the cluster config that describes it. */
  cluster: {name: string; config: string} | undefined
}

function refuse(reason: string): never {
  writeSync(STDERR, `${reason}\nUsage: [--name NAME --config FILE] [SCRIPT [ARGUMENT...]]\n`)
  process.exit(1)
}

/** Reads Tarantool 3's `--name` and `--config`, or their variables. What follows a script is the script's. */
export function readCommandLine(words: string[], env: NodeJS.ProcessEnv): CommandLine {
  const rest = [...words]
  const flags: {name?: string; config?: string} = {}
  for (let match; (match = FLAG.exec(rest[0] ?? ''));) {
    rest.shift()
    const value = match[2] ?? match[4] ?? rest.shift() ?? refuse(`${match[0]} needs a value`)
    flags[(match[1] ?? match[3])!.startsWith('n') ? 'name' : 'config'] = value
  }
  const {name = env['TT_INSTANCE_NAME'], config = env['TT_CONFIG']} = flags
  const cluster = name && config ? {name, config} : undefined
  if (!cluster && Object.keys(flags).length > 0) refuse('--name and --config must be given together')
  const [script, ...args] = rest
  return {script, args, cluster}
}

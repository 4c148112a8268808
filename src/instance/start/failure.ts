import {dirname} from 'node:path'
import type {Engine} from '../../config/engine/engines.js'
import {applicationOf, type Instance} from '../../config/instance.js'
import {CtlError} from '../../errors/ctl-error.js'
import {describeFullDisk} from '../../system/full-disk.js'
import {MOVED_DATA_ADVICE} from '../data/known-data.js'
import {linesSince} from '../log/file.js'
import type {Exit, Launch} from './launch.js'

const SHOWN_LINES = 10
/** The error for a missing module alone takes some fifty. */
const SEARCHED_LINES = 200

const ADVICE: [cause: RegExp, advice: string][] = [
  [/its data is in /, MOVED_DATA_ADVICE],
  [/no space left/i, 'free some disk space, then run `ctl start NAME` again'],
  [/cannot create the folder/, 'create it for the user who runs the instance, or mount the disk that it is on'],
  [/address already in use/i, 'stop whatever listens on that address (`ss -lp` shows it), or change `listen`'],
  [/permission denied|read-only file system/i, 'find the folder or file with `ctl check NAME`, and mend its owner'],
  [/already exists/i, "run one-time set-up inside box.once('v1', function() ... end), or pass if_not_exists = true"],
  [
    /failed to connect to one or more replicas|bootstrap a read-only/i,
    'start the members of the replica set together: `ctl start ALL`',
  ],
  [/_config\] /, 'mend that option; `ctl check NAME` finds where it is set'],
  [/unexpected option|incorrect value for option/i, 'mend that option; `ctl check NAME` finds where it is set'],
  [/lock(ed)? .*(wal|dir)|already running/i, 'stop the other server that uses this data folder'],
  [/without calling box\.cfg/, 'call box.cfg{} in the script; `ctl run` is for scripts that need no database'],
  [/checksum|xlog|snapshot/i, 'look for damage with `ctl verify` on the data folder'],
]

export function describeExit({code, signal}: Exit): string {
  return signal ? `was killed by ${signal}` : `exited with code ${code ?? 'unknown'}`
}

/** The message of an error or fatal line, in the plain log format or in JSON. */
function errorMessage(line: string): string | undefined {
  const inJson = /"level": "(?:FATAL|\w*ERROR)", "message": "((?:[^"\\]|\\.)*)"/.exec(line)?.[1]
  return inJson?.replace(/\\(["/\\])/g, '$1') ?? /^\d{4}-.*? [F!E]> (.*)/.exec(line)?.[1]
}

/** A server that cannot start its storage logs why and exits, with no Lua error that the launcher could catch. */
function causeInLog(lines: string[]): string | undefined {
  // Other fibers may log errors of their own while the server exits.
  const end = lines.findLastIndex((line) => /^\d{4}-.*? F> |"level": "FATAL"/.test(line)) + 1 || lines.length
  const messages = lines
    .slice(0, end)
    .map(errorMessage)
    .filter((message) => message !== undefined)
  const fatal = messages.at(-1)
  // Only the line before the fatal one names the system's reason.
  const systemReason = messages
    .slice(-3)
    .find((message) => message.startsWith('SystemError '))
    ?.split(': ')
    .at(-1)
  return fatal && systemReason && !fatal.includes(systemReason) ? `${fatal}: ${systemReason}` : fatal
}

/** Tells why a server ended before it was ready, with the end of its log. */
export function startFailure(instance: Instance, engine: Engine, launch: Launch, exit: Exit): CtlError {
  const {name, configured} = instance
  const isMember = instance.launch.kind === 'cluster'
  // A fatal message comes twice, through the logger and through stderr.
  const lines = linesSince(launch.log, SEARCHED_LINES).filter((line, at, all) => line !== all[at - 1])
  const reported =
    launch.cause ??
    (exit.code ? causeInLog(lines) : undefined) ??
    // What is wrong with a cluster config is printed before there is a logger.
    (exit.code && isMember
      ? lines.findLast((line) => /^[^\d\s]/.test(line) && !/^(fatal error, |started$)/.test(line))
      : undefined) ??
    `the server ${describeExit(exit)} before it was ready`
  // On a full disk, a server often cannot even log why it gives up.
  const {memtxDir, walDir, vinylDir} = launch.folders ?? configured
  const fullDisk = describeFullDisk([memtxDir, walDir, vinylDir, dirname(launch.log.path)])
  const cause = fullDisk && !/no space left/i.test(reported) ? `${reported}; ${fullDisk}` : reported
  const shown = lines.slice(-SHOWN_LINES).map((line) => `\n    ${line}`)
  const excerpt = shown.length > 0 ? `\n  the end of ${launch.log.path}:${shown.join('')}` : ''
  const advice =
    ADVICE.find(([pattern]) => pattern.test(cause))?.[1] ?? 'mend the cause, then run `ctl start NAME` again'
  return new CtlError(`did not start on the ${engine} engine: ${cause}${excerpt}`, [
    advice.replace(/NAME|ALL/, (word) => (word === 'NAME' ? name : isMember ? applicationOf(name) : '--all')),
  ])
}

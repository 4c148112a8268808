import {messageOf} from '../../errors/ctl-error.js'
import {log} from '../log/logger.js'
import {liveFibers} from './fiber.js'

const STOP_SIGNALS = {SIGINT: '2 - Interrupt', SIGTERM: '15 - Terminated'}
const FOREVER_MS = 2 ** 31 - 1

const shutdownHooks: (() => unknown)[] = []
let isServing = false
let isShuttingDown = false
let isForkedChild = false

/** Keeps the process in its event loop after the script has ended. */
export function keepAlive(): void {
  isServing = true
}

/** Hooks run in order, each awaited, on `os.exit`, SIGTERM and SIGINT. Fibers go on running meanwhile. */
export function onShutdown(hook: () => unknown): void {
  shutdownHooks.push(hook)
}

/** Runs last, however the process ends short of being killed. */
export function onExit(hook: () => void): void {
  process.on('exit', hook)
}

/** For a child of `fork`: every hook would close its parent's files and sockets, so `exit` runs in their place. */
export function leaveHooksToParent(exit: (exitCode: number) => void): void {
  isForkedChild = true
  process.prependListener('exit', exit)
}

/** Runs the shutdown hooks and ends the process. The first call decides the exit code. */
export function shutdown(exitCode: number): void {
  if (isForkedChild) process.exit(exitCode)
  if (isShuttingDown) return
  isShuttingDown = true
  void runShutdownHooks().then(() => process.exit(exitCode))
}

async function runShutdownHooks(): Promise<void> {
  for (const hook of shutdownHooks) {
    try {
      await hook()
    } catch (error) {
      log.error(messageOf(error))
    }
  }
}

/** From here on, only `shutdown`, a signal or the end of the script ends the process. */
export function holdProcess(): void {
  setInterval(() => undefined, FOREVER_MS)
  for (const [signal, description] of Object.entries(STOP_SIGNALS)) {
    process.on(signal, () => {
      log.crit(`got signal ${description}`)
      shutdown(0)
    })
  }
}

/** As in Tarantool, the process outlives its script if it serves anything or any fiber is left. */
export function scriptEnded(): void {
  if (isShuttingDown) return
  if (isServing || liveFibers.size > 0) log.crit('entering the event loop')
  else process.exit(0)
}

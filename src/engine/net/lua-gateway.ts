import type {Integer} from '../../msgpack/types.js'
import type {Session} from '../common/session.js'
import type {BoxError, Caller} from '../storage/index.js'

export interface LuaRequest {
  kind: 'call' | 'call16' | 'eval'
  /** The name of the function, or the code. */
  text: Buffer
  /** An encoded array. */
  args: Buffer
  sync: Integer
}

/** Called once, at once or later: with the error that was raised, or else with what there is to report. */
export type Completion<T = void> = (outcome: BoxError | T) => void

/** How the protocol server reaches Lua. Each method runs its work in a fiber of `session`, and does not throw. */
export interface LuaGateway {
  /** Checks the right to execute, and runs the code. The results are an encoded array, valid only during `done`. */
  run(session: Session, request: LuaRequest, done: Completion<Buffer>): void
  /** Runs a change that fires Lua triggers. `work` neither yields nor throws, and leaves no transaction open. */
  inFiber(session: Session, sync: Integer, work: (caller: Caller) => void): void
  /** These run the session triggers. An error from `onConnect` refuses the client, and one from `onAuth` the sign-in. */
  onConnect(session: Session, done: Completion): void
  onAuth(session: Session, userName: string, succeeded: boolean, done: Completion): void
  /** The session is closed after `done`. */
  onDisconnect(session: Session, done: () => void): void
}

import type {Integer} from '../../msgpack/types.js'
import {systemIdentity, type Identity, type SystemUserId} from '../storage/index.js'

export type SessionType = 'background' | 'binary' | 'console' | 'repl' | 'applier'

/** The client at the other end of a session. */
export interface SessionLink {
  fd: number
  /** As `box.session.peer` gives it. */
  peer: string | undefined
  /** Sends one encoded value ahead of the reply to request `sync`. It throws BoxError if the client has gone. */
  push?(value: Buffer, sync: Integer): void
}

const sessions = new Map<number, Session>()
let lastId = 0

/** What `box.session` describes. It can be found by its id until it is closed. */
export class Session {
  readonly id = ++lastId
  /** The values of `_session_settings`, shared by the session's Callers. */
  readonly settings = new Map<string, Buffer>()
  /** The user who is signed in. */
  identity: Identity
  /** Releases what Lua keeps for the session. */
  onClose: (() => void) | undefined

  constructor(
    readonly type: SessionType,
    userId: SystemUserId,
    readonly link?: SessionLink,
  ) {
    this.identity = systemIdentity(userId)
    sessions.set(this.id, this)
  }

  get userId(): number {
    return this.identity.userId
  }

  static find(id: number): Session | undefined {
    return sessions.get(id)
  }

  /** The session of a client that has gone has no socket to tell of. */
  forgetPeer(): void {
    if (this.link) Object.assign(this.link, {fd: -1, peer: undefined})
  }

  close(): void {
    sessions.delete(this.id)
    this.onClose?.()
    this.onClose = undefined
  }
}

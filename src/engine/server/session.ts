import type {Integer} from '../../msgpack/types.js'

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

  /** @param userId The user who is signed in. */
  constructor(
    readonly type: SessionType,
    public userId: number,
    readonly link?: SessionLink,
  ) {
    sessions.set(this.id, this)
  }

  static find(id: number): Session | undefined {
    return sessions.get(id)
  }

  close(): void {
    sessions.delete(this.id)
  }
}

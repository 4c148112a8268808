import {MsgpackError} from '../../msgpack/types.js'
import {decodePeerRequest, type PeerRequest} from '../../replication/messages.js'
import {boxError} from '../storage/box-error.js'

/** Far above the few hundred bytes of a real one. */
const MAX_PEER_REQUEST_BYTES = 64 * 1024

/** Throws BoxError. */
export function readPeerRequest(body: Buffer): PeerRequest {
  if (body.length > MAX_PEER_REQUEST_BYTES) throw boxError('INVALID_MSGPACK', 'a replication request is over 64 KiB')
  try {
    const request = decodePeerRequest(body)
    if (!/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.test(request.instanceUuid)) {
      throw boxError('INVALID_MSGPACK', 'UUID')
    }
    return request
  } catch (error) {
    throw error instanceof MsgpackError ? boxError('INVALID_MSGPACK', 'request body') : error
  }
}

/** The Tarantool whose protocol and files the engine has. Clients choose their features by it. */
export const PROTOCOL_VERSION = '2.6.0'

/** Linux allows 107 bytes and macOS 103; a longer path would be cut short without a word. */
export const MAX_SOCKET_PATH_BYTES = process.platform === 'linux' ? 107 : 103

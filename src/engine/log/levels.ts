export const LogLevel = {fatal: 0, syserror: 1, error: 2, crit: 3, warn: 4, info: 5, verbose: 6, debug: 7} as const
export type LogLevel = (typeof LogLevel)[keyof typeof LogLevel]

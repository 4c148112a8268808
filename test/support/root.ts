import {describeIf} from './engines.js'

/** Only root can act as another user. */
export function describeAsRoot(title: string, suite: () => void): void {
  describeIf(process.getuid() === 0, 'to be run by root', title, suite)
}

import {parseUri, withoutParameters} from './uri.js'

/**
 * The addresses in the value of `listen` or `replication`, or of `box.info.listen`, without their parameters. From 2.10
 * on that may also be `{uri = ...}`, a list that has options beside its items, or a text with commas.
 */
export function addressesIn(option: unknown): string[] {
  if (typeof option === 'number') return [String(option)]
  if (typeof option === 'string') {
    const items = option.split(/, */)
    // A password or a path may hold a comma too.
    const isList = items.every((item) => parseUri(withoutParameters(item))) && !/^[^@/]*:\d+,[^@/:]*@/.test(option)
    return (isList ? items : [option]).filter(Boolean).map(withoutParameters)
  }
  if (typeof option !== 'object' || option === null) return []
  return Object.entries(option).flatMap(([key, item]) => (/^(uri|\d+)$/.test(key) ? addressesIn(item) : []))
}

function portOf(text: string): number | undefined {
  const address = parseUri(text)?.address
  return address && 'port' in address ? address.port : undefined
}

/** Where a server listens. Only `box.info.listen` knows which port 0 became, but it may not know a socket's path. */
export function listenAddresses(option: unknown, bound: unknown): string[] {
  const configured = addressesIn(option)
  const ports = configured.map(portOf)
  if (!ports.includes(0)) return configured
  const chosen = addressesIn(bound).filter((text) => portOf(text) && !ports.includes(portOf(text)))
  return chosen.length > 0 ? [...configured.filter((text) => portOf(text) !== 0), ...chosen] : configured
}

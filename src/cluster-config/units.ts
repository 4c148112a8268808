const DAY = 86_400
const SECONDS = {ms: 0.001, s: 1, m: 60, h: 3600, d: DAY, w: 7 * DAY, M: 30 * DAY, y: 365 * DAY}
const SIZE_UNITS = ['B', 'KIB', 'MIB', 'GIB', 'TIB', 'PIB']

function split(value: unknown): [amount: number, unit: string] | undefined {
  if (typeof value === 'number') return value >= 0 ? [value, ''] : undefined
  const match = typeof value === 'string' && /^(\d+(?:\.\d*)?|\.\d+)\s*([a-z]*)$/i.exec(value)
  return match ? [Number(match[1]), match[2]!] : undefined
}

export function parseSize(value: unknown): number | undefined {
  const [amount, unit] = split(typeof value === 'bigint' ? Number(value) : value) ?? []
  const power = SIZE_UNITS.indexOf(unit?.toUpperCase() || 'B')
  if (amount === undefined || power < 0 || (power === 0 && !Number.isInteger(amount))) return undefined
  return Math.floor(amount * 1024 ** power)
}

export function parseSeconds(value: unknown): number | undefined {
  const [amount, unit] = split(value) ?? []
  const factor = Object.entries(SECONDS).find(([name]) => name === (unit || 's'))?.[1]
  return amount === undefined || factor === undefined ? undefined : amount * factor
}

export const ENGINES = ['bundled', 'tarantool'] as const
export type Engine = (typeof ENGINES)[number]

export function isEngine(name: string): name is Engine {
  return (ENGINES as readonly string[]).includes(name)
}

/** The bits of a `_priv` row. */
export const Privilege = {
  read: 1,
  write: 2,
  execute: 4,
  session: 8,
  usage: 16,
  create: 32,
  drop: 64,
  alter: 128,
  reference: 256,
  trigger: 512,
  insert: 1024,
  update: 2048,
  delete: 4096,
  grant: 8192,
  revoke: 16384,
} as const

export const ALL_PRIVILEGES = 0xffffffff

export const UserId = {guest: 0, admin: 1, public: 2, replication: 3, super: 31} as const

/** The name of the lowest privilege in a mask, as error messages spell it. */
export function privilegeName(mask: number): string {
  const name = Object.entries(Privilege).find(([, bit]) => mask & bit)?.[0] ?? 'any'
  return name.charAt(0).toUpperCase() + name.slice(1)
}

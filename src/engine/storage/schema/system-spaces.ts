export const SystemSpace = {
  vinylDeferredDelete: 257,
  schema: 272,
  collation: 276,
  vcollation: 277,
  space: 280,
  vspace: 281,
  sequence: 284,
  sequenceData: 285,
  vsequence: 286,
  index: 288,
  vindex: 289,
  func: 296,
  vfunc: 297,
  user: 304,
  vuser: 305,
  priv: 312,
  vpriv: 313,
  cluster: 320,
  trigger: 328,
  truncate: 330,
  spaceSequence: 340,
  fkConstraint: 356,
  ckConstraint: 364,
  funcIndex: 372,
  sessionSettings: 380,
} as const

export function isSystemSpaceId(id: number): boolean {
  return id > 256 && id < MAX_SYSTEM_SPACE_ID
}

/** That of Tarantool 2.3 to 2.6. */
export const SCHEMA_VERSION = [2, 3, 1] as const
export const MAX_SYSTEM_SPACE_ID = 511

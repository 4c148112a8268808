/** The ids of Tarantool's own spaces. The `v…` views show a user what that user has any right to. */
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

/** Where a server starts to number an application's spaces. */
export const FIRST_USER_SPACE_ID = 512

/** An application may choose an id below the system's, as those that came from Tarantool 1.5 have. */
export function isSystemSpace(spaceId: number): boolean {
  return spaceId > 256 && spaceId < FIRST_USER_SPACE_ID - 1
}

/** The row of `_schema` in which the bundled engine keeps the name that a cluster config gave to its replica set. */
export const REPLICA_SET_NAME_KEY = 'ctl_replicaset_name'

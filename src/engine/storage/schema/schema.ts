import {Grants} from '../access/grants.js'
import {Identities} from '../access/identities.js'
import type {ErrorName} from '../box-error.js'
import type {Space} from '../space.js'
import type {Collation, FunctionDef, SequenceDef, UserDef} from './definitions.js'
import {Registry} from './registry.js'
import {SequenceValues} from './sequence-values.js'

export interface SchemaChange {
  kind: 'space' | 'sequence' | 'function' | 'user' | 'collation' | 'replica'
  id: number
}

/** What the rows of the system spaces currently define. */
export class Schema {
  /** Grows with each change of a space or its indexes. */
  version = 0
  readonly spaces = new Registry<Space>(
    'NO_SUCH_SPACE',
    (space) => space.def.name,
    (id) => this.announce('space', id),
  )
  readonly sequences = this.registry<SequenceDef>('sequence', 'NO_SUCH_SEQUENCE')
  readonly functions = this.registry<FunctionDef>('function', 'NO_SUCH_FUNCTION')
  readonly users = this.registry<UserDef>('user', 'NO_SUCH_USER')
  readonly collations = this.registry<Collation>('collation', 'NO_SUCH_COLLATION')
  readonly sequenceValues = new SequenceValues()
  readonly grants = new Grants()
  readonly identities = new Identities()
  /** `_cluster`: instance UUIDs by replica id. */
  readonly replicas = new Map<number, string>()
  /** By id, for the members that registered under a cluster config. */
  readonly replicaNames = new Map<number, string>()
  replicasetUuid: string | undefined = undefined
  /** This instance, whose row in `_cluster` may not be changed. Set it before recovery. */
  instanceUuid: string | undefined = undefined
  private readonly listeners: ((change: SchemaChange) => void)[] = []

  requireSpace(id: number): Space {
    return this.spaces.require(id)
  }

  /** Called at once after an object is made, changed or dropped, and again if that is rolled back. */
  onChange(listener: (change: SchemaChange) => void): void {
    this.listeners.push(listener)
  }

  announce(kind: SchemaChange['kind'], id: number): void {
    if (kind === 'space') this.version++
    for (const listener of this.listeners) listener({kind, id})
  }

  private registry<T extends {name: string}>(kind: SchemaChange['kind'], notFound: ErrorName): Registry<T> {
    return new Registry<T>(
      notFound,
      (item) => item.name,
      (id) => this.announce(kind, id),
    )
  }
}

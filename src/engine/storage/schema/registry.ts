import {boxError, type ErrorName} from '../box-error.js'

/** Schema objects of one kind, by id and by name. */
export class Registry<T> {
  private readonly byId = new Map<number, T>()
  private readonly byName = new Map<string, T>()
  /** The name under which each object is filed, as a space's own name changes in place. */
  private readonly names = new Map<number, string>()

  constructor(
    private readonly notFound: ErrorName,
    private readonly nameOf: (item: T) => string,
    private readonly onChange: (id: number) => void,
  ) {}

  get size(): number {
    return this.byId.size
  }

  get(id: number): T | undefined {
    return this.byId.get(id)
  }

  require(id: number): T {
    const item = this.byId.get(id)
    if (!item) throw boxError(this.notFound, id)
    return item
  }

  named(name: string): T | undefined {
    return this.byName.get(name)
  }

  values(): Iterable<T> {
    return this.byId.values()
  }

  /** Adds, replaces or (with undefined) removes an object, and announces it. */
  set(id: number, item: T | undefined): void {
    const oldName = this.names.get(id)
    if (oldName !== undefined) this.byName.delete(oldName)
    if (item) {
      this.byId.set(id, item)
      this.byName.set(this.nameOf(item), item)
      this.names.set(id, this.nameOf(item))
    } else {
      this.byId.delete(id)
      this.names.delete(id)
    }
    this.onChange(id)
  }
}

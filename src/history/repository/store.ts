import type {FileCopy} from '../../xlog/file/copy.js'

/** Where a repository's objects are kept. A key has slashes, and a `folder` is the start of a key, without the last. */
export interface Store {
  /** The path or the URL of the key, for messages. */
  pathOf(key: string): string
  /** The object appears whole or not at all, and is durable on return. */
  put(key: string, copy: FileCopy): Promise<void>
  /** Up to `sizeBytes` bytes from `offset`; undefined if there is no such object. */
  get(key: string, offset: number, sizeBytes: number): Promise<Buffer | undefined>
  /** The names of the objects and folders directly in a folder, or those with a certain start. */
  namesIn(folder: string, start?: string): Promise<string[]>
  /** The size of each object directly in a folder, by name. */
  sizesIn(folder: string): Promise<Map<string, number>>
  /** An object that is not there is no failure. */
  remove(key: string): Promise<void>
  /** Removes a folder of objects, with what unfinished writes have left in it. */
  removeFolder(folder: string): Promise<void>
}

/** As `Promise.all` of a `map`, with at most `limit` under way. After a failure it starts no more, and awaits the rest. */
export async function mapLimited<T, R>(
  items: Iterable<T>,
  limit: number,
  work: (item: T, index: number) => Promise<R>,
): Promise<R[]> {
  const iterator = items[Symbol.iterator]()
  const results: R[] = []
  const failures: unknown[] = []
  let count = 0
  const worker = async () => {
    for (let step; failures.length === 0 && !(step = iterator.next()).done;) {
      const index = count++
      results[index] = await work(step.value, index)
    }
  }
  await Promise.all(Array.from({length: limit}, () => worker().catch((error: unknown) => failures.push(error))))
  if (failures.length > 0) throw failures[0]
  return results
}

/** How many small requests are under way at once. */
export const SMALL_REQUESTS = 16

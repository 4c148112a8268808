/** What long work reports to. `done` and `total` are in any one unit. */
export interface Progress {
  update(step: string, done: number, total: number): void
  warn(message: string): void
}

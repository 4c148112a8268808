const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const

/** Runs work that can end cleanly on Ctrl-C or SIGTERM. A second signal ends the process at once. */
export async function withInterruption<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController()
  const release = () => {
    for (const name of SIGNALS) process.off(name, interrupt)
  }
  const interrupt = () => {
    release()
    controller.abort()
  }
  for (const name of SIGNALS) process.on(name, interrupt)
  try {
    return await work(controller.signal)
  } finally {
    release()
  }
}

import {dirname, relative, resolve} from 'node:path'
import {startTraced} from './strace.js'

const UNFINISHED = ' <unfinished ...>'
const WRITES = /^(p?write|f?truncate|sendfile)/
const CALLS = '/^(open|mkdir|symlink|rename|unlink|rmdir|p?write|f?truncate|copy_file_range|sendfile|f(data)?sync)'

const isWithin = (path, folder) => path === folder || path.startsWith(`${folder}/`)

/** Follows system calls, and knows at each what a power cut could still undo. */
class SyncAudit {
  readonly faults = new Set<string>()
  /** The new names that renames gave, in order. */
  readonly renamed: string[] = []
  /** The files that were written to. */
  readonly written = new Set<string>()
  private readonly contents = new Set<string>()
  private readonly names = new Set<string>()
  private readonly links = new Set<string>()
  /** Not every call shows it, so it is taken from the last that did. */
  private cwd = '/'

  constructor(
    private readonly root: string,
    private readonly ignored: RegExp,
  ) {}

  follow(call: string, args: string, isReport: boolean) {
    this.cwd = /^AT_FDCWD<([^>]*)>/.exec(args)?.[1] ?? this.cwd
    const files = Array.from(args.matchAll(/\d+<(\/[^>]*)>/g), ([, path]) => path)
    const paths = Array.from(args.matchAll(/(?:<([^>]*)>, )?"([^"]*)"/g), ([, folder, path]) =>
      resolve(folder ?? this.cwd, path),
    )
    if (isReport) this.promise('when it reports')
    else if (call === 'copy_file_range') this.write(files[1])
    else if (WRITES.test(call)) this.write(call === 'truncate' ? paths[0] : files[0])
    else if (call.endsWith('sync')) this.sync(files[0])
    else if (call.startsWith('rename')) this.rename(paths[0], paths[1], args.includes('RENAME_EXCHANGE'))
    else if (/^(unlink|rmdir)/.test(call)) this.forget(paths[0])
    else if (call.startsWith('mkdir') || /O_EXCL|O_TRUNC/.test(args)) this.names.add(paths[0])
    else if (call.startsWith('symlink')) for (const set of [this.names, this.links]) set.add(paths[1])
  }

  /** A moment by which all must be durable. */
  promise(when: string, isOwed: (path, kind) => boolean = () => true) {
    for (const [kind, paths] of Object.entries({contents: this.contents, name: this.names})) {
      for (const path of paths) {
        if (this.matters(path) && isOwed(path, kind)) this.faults.add(`${kind} of ${this.short(path)}, ${when}`)
      }
    }
  }

  private write(path = '') {
    this.contents.add(path)
    if (this.matters(path)) this.written.add(this.short(path))
  }

  private sync(path) {
    this.contents.delete(path)
    for (const name of this.names) if (dirname(name) === path) this.names.delete(name)
  }

  private forget(path) {
    for (const set of [this.contents, this.names, this.links]) set.delete(path)
  }

  private rename(from, to, isExchange) {
    const when = `when ${this.short(to)} gets its name`
    this.promise(when, (path, kind) => isWithin(path, from) && (kind === 'contents' || path !== from))
    // A link may lead through any other.
    if (this.links.has(from) || this.links.has(to)) {
      this.promise(when, (path) => path !== from && [...this.links].some((link) => isWithin(link, path)))
    }
    const moves = [[from, to], ...(isExchange ? [[to, from]] : [])]
    for (const set of [this.contents, this.names, this.links]) {
      const moved = [...set].map((path) => {
        const move = moves.find(([source]) => isWithin(path, source))
        return move ? move[1] + path.slice(move[0].length) : path
      })
      set.clear()
      for (const path of moved) set.add(path)
    }
    this.names.add(to)
    if (this.matters(to)) this.renamed.push(this.short(to))
  }

  private matters = (path) => isWithin(path, this.root) && !this.ignored.test(this.short(path))
  private short = (path) => relative(this.root, path)
}

/** In the order of their ends. strace prints a call in two parts if another thread has one meanwhile. */
function* successfulCalls(lines: string[]) {
  const begun = new Map<string, string>()
  for (const line of lines) {
    const [, pid, text] = /^(\d+) +(.*)/.exec(line)
    if (text.endsWith(UNFINISHED)) begun.set(pid, text.slice(0, -UNFINISHED.length))
    const whole = text.replace(/^<\.\.\. \w+ resumed>/, () => begun.get(pid))
    const [, call, args] = /^(\w+)\((.*)\) += \d/.exec(whole) ?? []
    if (call) yield {pid: Number(pid), call, args}
  }
}

/**
 * Runs a command in `root`, and audits what it changes there. It is a fault if something is not synced before it is
 * renamed, or by the time the command writes to stdout or ends. `audit` takes the present for the end.
 */
export function startAudited(root: string, command: string[], ignored = /^$/) {
  const flags = ['--follow-forks', '--seccomp-bpf', '--decode-fds', '-s0', `--trace=${CALLS}`]
  const {child, calls} = startTraced(flags, command, {cwd: root})
  function audit() {
    const disk = new SyncAudit(root, ignored)
    for (const {pid, call, args} of successfulCalls(calls())) {
      disk.follow(call, args, pid === child.pid && WRITES.test(call) && args.startsWith('1<'))
    }
    disk.promise('at the end')
    return {unsynced: [...disk.faults], renamed: disk.renamed, written: [...disk.written]}
  }
  return {child, audit}
}

export async function runAudited(...args: Parameters<typeof startAudited>) {
  const {child, audit} = startAudited(...args)
  const {exitCode, stdout, stderr} = await child
  return {exitCode, stdout, stderr, ...audit()}
}

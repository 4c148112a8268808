const MAX_NODE_DELAY_MS = 2 ** 31 - 1

export interface Timer {
  readonly deadlineMs: number
  readonly fire: () => void
  /** Its place in the heap, or -1 once it is out. */
  position: number
}

// Node's own timers may fire up to a millisecond early and reorder close deadlines, so one of them drives this heap.
const heap: Timer[] = []
let alarm: NodeJS.Timeout | undefined
let alarmDeadlineMs = Infinity

/** Calls `fire` after at least `seconds`. Timers fire in the order of their deadlines. */
export function startTimer(seconds: number, fire: () => void): Timer {
  const timer = {deadlineMs: performance.now() + seconds * 1000, fire, position: heap.length}
  heap.push(timer)
  settle(timer)
  setAlarm()
  return timer
}

export function stopTimer(timer: Timer): void {
  if (timer.position < 0) return
  const last = heap.pop()!
  if (last !== timer) {
    place(last, timer.position)
    settle(last)
  }
  timer.position = -1
}

function place(timer: Timer, position: number): void {
  heap[position] = timer
  timer.position = position
}

function settle(timer: Timer): void {
  for (let other = misplacedNeighbour(timer); other; other = misplacedNeighbour(timer)) {
    const {position} = other
    place(other, timer.position)
    place(timer, position)
  }
}

function misplacedNeighbour({position, deadlineMs}: Timer): Timer | undefined {
  const parent = position > 0 ? heap[(position - 1) >> 1]! : undefined
  if (parent && parent.deadlineMs > deadlineMs) return parent
  const left = heap[position * 2 + 1]
  const right = heap[position * 2 + 2]
  const child = left && right && right.deadlineMs < left.deadlineMs ? right : left
  return child && child.deadlineMs < deadlineMs ? child : undefined
}

function setAlarm(): void {
  const next = heap[0]
  if (!next || next.deadlineMs >= alarmDeadlineMs) return
  clearTimeout(alarm)
  alarmDeadlineMs = next.deadlineMs
  alarm = setTimeout(fireDueTimers, Math.min(Math.ceil(next.deadlineMs - performance.now()), MAX_NODE_DELAY_MS))
}

function fireDueTimers(): void {
  alarmDeadlineMs = Infinity
  const nowMs = performance.now()
  for (let next = heap[0]; next && next.deadlineMs <= nowMs; next = heap[0]) {
    stopTimer(next)
    next.fire()
  }
  setAlarm()
}

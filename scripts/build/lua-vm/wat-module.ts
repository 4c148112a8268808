/** Expands the shorthand that `edit` describes. */
function expand(text: string): string {
  return text
    .replace(/\s+/g, ' ')
    .replace(/#(-?\d+)/g, '(i32.const $1)')
    .replace(/@([a-z]\w*)/g, '(local.get $$$1)')
}

/** A WebAssembly module as folded text, whose functions can be edited one by one. */
export class WatModule {
  private text: string

  constructor(text: string) {
    // Each top-level form gets a line of its own. Spaces within the strings of data segments are left alone.
    this.text = text.replace(/\n {3,}/g, ' ').replace(/\)\s*$/, '\n')
  }

  /** Gives names to functions and globals that the binary only numbers. */
  rename(names: Record<string, string>): void {
    this.text = this.text.replace(/\$([fg]\d+)\b/g, (whole, number: string) =>
      number in names ? `$${names[number]}` : whole,
    )
  }

  /**
   * Replaces code in one function, and throws unless it occurs exactly `times` times. In both texts `@x` stands for
   * `(local.get $x)` and `#1` for `(i32.const 1)`. In `code`, `…` matches anything short, `‹1›` repeats the first, and `‹0›` all the code.
   */
  edit(name: string, times: number, code: string, replacement: string): void {
    const pattern = new RegExp(
      expand(code)
        .replace(/[$()*+.?[\]]/g, '\\$&')
        .replaceAll('…', '(.{1,80}?)'),
      'g',
    )
    this.changeLine(`(func $${name} `, (body) => {
      const found = body.match(pattern)?.length ?? 0
      if (found !== times) throw new Error(`the Lua VM's ${name} has ${found}, not ${times}, of: ${code}`)
      return body.replace(pattern, (...match: string[]) =>
        expand(replacement).replace(/‹(\d)›/g, (_, group: string) => match[Number(group)]!),
      )
    })
  }

  /** Makes every call of one function go to another. */
  redirect(from: string, to: string): void {
    this.text = this.text.replaceAll(`(call $${from} `, `(call $${to} `)
  }

  changeLine(start: string, change: (line: string) => string): void {
    const from = this.text.indexOf(`\n  ${start}`) + 1
    if (from === 0) throw new Error(`the Lua VM has no ${start}`)
    const to = this.text.indexOf('\n', from)
    this.text = this.text.slice(0, from) + change(this.text.slice(from, to)) + this.text.slice(to)
  }

  /** Adds imports and functions. A function that exists is overridden, and stays callable as `$original.NAME`. */
  add(source: string): void {
    for (const [, name] of source.matchAll(/^\(func \$(\w+)/gm)) {
      this.text = this.text.replace(`\n  (func $${name} `, () => `\n  (func $original.${name} `)
    }
    const imports = /^\(import .*\n/gm
    this.changeLine('(import ', (line) => (source.match(imports) ?? []).join('') + line)
    this.text += source.replace(imports, '')
  }

  toString(): string {
    return `${this.text})`
  }
}

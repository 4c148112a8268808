/** Indented JSON. JSON itself lets DEL and the C1 controls through, which a terminal may obey. */
export function printableJson(report: unknown): string {
  const escape = (control: string) => `\\u00${control.charCodeAt(0).toString(16)}`
  return JSON.stringify(report, undefined, 2).replace(/[\x7f-\x9f]/g, escape)
}

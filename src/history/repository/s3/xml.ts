const ENTITIES: Record<string, string> = {amp: '&', lt: '<', gt: '>', quot: '"', apos: "'"}

/** What is inside each element of a name. S3's answers never nest an element in another of the same name. */
export function elementsOf(xml: string, name: string): string[] {
  return Array.from(xml.matchAll(new RegExp(`<${name}(?:\\s[^>]*)?>([^]*?)</${name}>`, 'g')), (match) => match[1]!)
}

/** The text of the first element of a name. */
export function textOf(xml: string, name: string): string | undefined {
  return elementsOf(xml, name)[0]?.replace(
    /&(?:#(x[\da-f]{1,5}|\d{1,6})|(\w+));/gi,
    (whole, code?: string, word?: string) =>
      code === undefined ? (ENTITIES[word!] ?? whole) : String.fromCodePoint(Number(`0${code}`)),
  )
}

export const escapeXml = (text: string) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`)

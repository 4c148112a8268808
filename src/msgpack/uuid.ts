/** The text form of the 16 bytes of a uuid extension. */
export function formatUuid(payload: Buffer): string {
  return payload.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')
}

/** The 16 bytes of a uuid in text form, or undefined if the text is not one. */
export function parseUuid(text: string): Buffer | undefined {
  return /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text)
    ? Buffer.from(text.replaceAll('-', ''), 'hex')
    : undefined
}

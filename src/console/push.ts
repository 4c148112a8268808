/** What `box.session.push` sent: one MessagePack value, or from a text console the YAML that the server made of it. */
export type Push = {value: Buffer} | {yaml: string}

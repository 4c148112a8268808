// Both the kernel and its host compile this file.

export const MAX_INPUT_BYTES = 65536
export const TEMPLATE_BYTES = 262144

export enum Fate {
  /** The host must see it. */
  Stop = 1,
  /** The host must see it if it is within the bounds. */
  Ask = 2,
  Pass = 3,
}

/** A template is a list of pieces: a hole and a length, 16 bits each, then the text that comes before the hole. */
export enum Hole {
  End = 0,
  Lsn = 1,
  Tsn = 2,
  Time = 3,
  MicrosecondTime = 4,
  BodyLength = 5,
  /** The values of the body's later keys have the numbers after this one. */
  FirstValue = 6,
}

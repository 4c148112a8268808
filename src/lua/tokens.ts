const quoted = (quote: string) =>
  String.raw`${quote}[^${quote}\\\r\n]*(?:\\(?:z\s*|\r\n|[^])[^${quote}\\\r\n]*)*${quote}?`

/**
 * The source of a pattern for the parts of Lua that are not code. It must come first, since it refers to group 1.
 * An unfinished part matches too, or the search would start anew from every quote and bracket inside it.
 */
export const COMMENT_OR_STRING = String.raw`(?:--)?\[(=*)\[[^]*?(?:\]\1\]|$)|--[^\r\n]*|${quoted('"')}|${quoted("'")}`

/** The bytes that the file formats give a meaning to. */

/** Ends a line. */
export const LINE_FEED = 10
/** A carriage return. */
export const RETURN = 13
/** `!`, which follows the `#` in the first line of an executable file. */
export const EXCLAMATION = 33
/** `#`, which starts a comment in a data file. */
export const HASH = 35
/** `/`, which separates the names in a path. */
export const SLASH = 47
/** `\`, which continues a comment on the next line. */
export const BACKSLASH = 92

/** Whether a byte is a space, a tab or a carriage return, which an editor may leave at the end of a line. */
export const isBlank = (byte: number): boolean => byte === 32 || byte === 9 || byte === RETURN

/** The bytes that the file formats give a meaning to. */

export const LINE_FEED = 10
export const RETURN = 13
export const EXCLAMATION = 33
export const HASH = 35
export const SLASH = 47
export const BACKSLASH = 92

/** Whether a byte is a space, a tab or a carriage return, which an editor may leave at the end of a line. */
export const isBlank = (byte: number): boolean => byte === 32 || byte === 9 || byte === RETURN

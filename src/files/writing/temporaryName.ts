/**
 * Names the temporary files that hold a file's new contents, or a backup of its old ones, while it is overwritten.
 * Those of `folder/NAME` are `folder/.NAME.RANDOM.SUFFIX`.
 */

/** A path up to and including its last slash. */
export const directoryOf = (path: string): string => path.slice(0, path.lastIndexOf("/") + 1)

/** The start that the paths of a file's temporary files have in common. */
export const temporaryPrefix = (path: string): string => {
  const directory = directoryOf(path)
  // Only the start of the name is used, because the whole may already be as long as the host allows.
  return `${directory}.${path.slice(directory.length, directory.length + 64)}.`
}

/**
 * A fresh path in the same folder as a file. It does not use Effect's `Random`, because writing a file must not change
 * what a seeded program draws next.
 */
export const temporaryBeside = (path: string, suffix: string): string =>
  `${temporaryPrefix(path)}${Math.random().toString(36).slice(2)}.${suffix}`

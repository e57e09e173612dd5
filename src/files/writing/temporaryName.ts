/** Where an overwrite puts the new file until it is whole. */

/** A path up to and including its last slash. */
export const directoryOf = (path: string): string => path.slice(0, path.lastIndexOf("/") + 1)

/** How the path of every temporary file for this one begins. */
export const temporaryPrefix = (path: string): string => {
  const directory = directoryOf(path)
  // Cut short, because the name may already be as long as the host allows.
  return `${directory}.${path.slice(directory.length, directory.length + 64)}.`
}

// Not from Effect's Random: writing a file must not change what a seeded program draws next.
export const temporaryBeside = (path: string, suffix: string): string =>
  `${temporaryPrefix(path)}${Math.random().toString(36).slice(2)}.${suffix}`

// Routines for Routines.test.ts. A worker thread imports this file, so it is JavaScript.
export const open = () => ({
  spin: (millis) => {
    for (const end = Date.now() + millis; Date.now() < end; );
    return millis
  },
  fail: (words) => {
    throw new Error(words)
  },
})

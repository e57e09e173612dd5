// Routines for Routines.slow.test.ts. A worker thread imports this file, so it is JavaScript.
import { writeFileSync } from "node:fs"
import { isMainThread } from "node:worker_threads"

export const open = () => ({
  spin: (millis) => {
    for (const end = Date.now() + millis; Date.now() < end; );
    return millis
  },
  // Answers, and then ends its thread, which leaves a file behind as it goes.
  answerAndDie: (path) => {
    if (isMainThread) for (;;);
    process.once("exit", () => writeFileSync(path, ""))
    setTimeout(() => process.exit(), 20)
    return path
  },
  fail: (words) => {
    throw new Error(words)
  },
})

/** Recognises a JavaScript engine's refusal to allocate, so that it can become a `MemoryOverflow`. */

/** Whether something was thrown for lack of memory. Engines have no class of error for that, so this goes by the message. */
export const isOutOfMemory = (thrown: unknown): boolean =>
  thrown instanceof Error &&
  /out of memory|allocation failed|(could not|cannot) allocate|invalid (typed array|array buffer|string) length/i.test(
    thrown.message,
  )

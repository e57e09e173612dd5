/** Whether the engine threw because it could not allocate. There is no class of error for that, only words. */
export const isOutOfMemory = (thrown: unknown): boolean =>
  thrown instanceof Error &&
  /out of memory|allocation failed|(could not|cannot) allocate|invalid (typed array|array buffer|string) length/i.test(
    thrown.message,
  )

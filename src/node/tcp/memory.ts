// Memory for sockets to read into.
//
// V8 frees spent buffers some 32 MiB at a time. glibc gives so much free memory back to the kernel, and
// faulting it in again halves the speed of a bulk transfer. But glibc keeps twice the largest mapped block
// that it has seen freed, up to 32 MiB (see M_MMAP_THRESHOLD in mallopt(3)), so the first bulk transfer drops
// one such block. It is never touched, so it takes no memory, and other allocators pay it no heed.

const BULK_SIZE = 256 * 1024
const LARGEST_NOTICED_BLOCK = 2 ** 25 - 2 ** 17

let blockDropped = false

/** Memory that has not been cleared. */
export const allocateForReading = (size: number): ArrayBuffer => {
  if (size >= BULK_SIZE && !blockDropped) {
    blockDropped = true
    Buffer.allocUnsafeSlow(LARGEST_NOTICED_BLOCK)
  }
  return Buffer.allocUnsafeSlow(size).buffer
}

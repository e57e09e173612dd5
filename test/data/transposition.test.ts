import { expect, it } from "@effect/vitest"
import { itemsOf, transpose } from "../../src/data/transposition.js"
import { complete } from "../../src/tree/work.js"

// Scratch areas this small take small matrices down the paths that otherwise need gigabytes.
it.each([
  { spare: 4, marks: 0, itemSize: 12 },
  { spare: 8, marks: 1, itemSize: 3 },
  { spare: 64, marks: 2, itemSize: 1 },
  { spare: 256, marks: 64, itemSize: 8 },
])(
  "transposes every shape with $spare spare bytes and $itemSize-byte items",
  ({ spare, marks, itemSize }) => {
    const scratch = { spare: new ArrayBuffer(spare), moved: new Uint8Array(marks) }
    for (let rows = 1; rows <= 20; rows++) {
      for (let cols = 1; cols <= 20; cols++) {
        const matrix = Uint8Array.from({ length: rows * cols * itemSize }, (_, at) => (at * 7) % 251)
        const expected = matrix.map((_, at) => {
          const item = Math.floor(at / itemSize)
          return matrix[((item % rows) * cols + Math.floor(item / rows)) * itemSize + (at % itemSize)]!
        })
        complete(transpose(itemsOf(matrix, rows * cols, itemSize), rows, cols, scratch))
        expect(Buffer.compare(matrix, expected), `${rows} by ${cols}`).toBe(0)
      }
    }
  },
)

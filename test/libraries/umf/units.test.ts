/** Seeded properties of sparse systems whose rows, columns and right sides are in units from 1e-12 to 1e12. */
import { describe, expect, it } from "@effect/vitest"
import { open } from "../../../src/libraries/umf/routines.js"
import { type Complex, plus, real, scaled, times } from "../../../src/libraries/numeric/vectors.js"
import { distance, type Field, fields, type Row } from "../matrices.js"
import { list } from "../numbers.js"
import { forSeeds, fromVector, inUnits, toVector, units, whole } from "../units.js"

type Entry = readonly [row: number, column: number, value: Complex]

/** Solves the system whose solution is `x` in other units, and gives the answer in the first units. */
const solved = (field: Field, draw: () => number, entries: ReadonlyArray<Entry>, x: Row) => {
  const [r, c, [k]] = [units(draw, x.length), units(draw, x.length), units(draw, 1)]
  const b = x.map(() => real(0))
  for (const [i, j, z] of entries) b[i] = plus(b[i]!, times(z, x[j]!))
  const matrix = {
    rows: Int32Array.from(entries, ([i]) => i),
    columns: Int32Array.from(entries, ([, j]) => j),
    values: toVector(
      field,
      entries.map(([i, j, z]) => scaled(z, r[i]! * c[j]!)),
    ),
  }
  const found = open().solve(matrix, toVector(field, inUnits(b, r, k)), Infinity)
  return typeof found === "string" ? found : inUnits(fromVector(found), c, 1 / k!)
}

/** The matrix of a grid of conductors. It is singular unless its nodes leak. */
const grid = (side: number, dimensions: number, conductance: () => Complex, leak: number): Array<Entry> =>
  list(side ** dimensions, (i) => [
    [i, i, real(leak)] as const,
    ...list(dimensions, (axis) => side ** axis)
      .filter((stride) => Math.floor(i / stride) % side > 0)
      .flatMap((stride): Array<Entry> => {
        const [j, z] = [i - stride, conductance()]
        return [
          [i, i, z],
          [j, j, z],
          [i, j, scaled(z, -1)],
          [j, i, scaled(z, -1)],
        ]
      }),
  ]).flat()

describe.each(fields)("in any units, the $letter functions", (field) => {
  const shapes = [
    [200, 1],
    [14, 2],
    [6, 3],
  ] as const

  it.each(shapes)("solve a grid of side %i in %i dimensions", (side, dimensions) =>
    forSeeds(2, (draw) => {
      const x = list(side ** dimensions, () => field.entry(draw))
      const entries = grid(side, dimensions, () => plus(real(2), field.entry(draw)), 0.1)
      expect(distance(solved(field, draw, entries, x) as Row, x)).toBeLessThan(1e-12)
    }),
  )

  it.each(shapes)(
    "find a grid of side %i in %i dimensions singular if it does not leak",
    (side, dimensions) =>
      forSeeds(2, (draw) => {
        const x = list(side ** dimensions, () => field.entry(draw))
        expect(
          solved(
            field,
            draw,
            grid(side, dimensions, () => plus(real(2), field.entry(draw)), 0),
            x,
          ),
        ).toBe("singular")
      }),
  )

  it("solve a scattered system with nothing on its diagonal", () =>
    forSeeds(10, (draw) => {
      const n = whole(draw, 5, 120)
      const x = list(n, () => field.entry(draw))
      const entries = list(
        n,
        (i): Array<Entry> => [
          [i, (i + 1) % n, real(5)],
          ...list(3, (): Entry => [i, (i + whole(draw, 2, n - 1)) % n, field.entry(draw)]),
        ],
      ).flat()
      expect(distance(solved(field, draw, entries, x) as Row, x)).toBeLessThan(1e-13)
    }))
})

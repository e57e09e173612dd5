import { describe, expect, it } from "@effect/vitest"
import { type Complex, conj, plus, real, times } from "../../../src/libraries/numeric/vectors.js"
import { natural, toArray, type Tree } from "../../../src/tree/Tree.js"
import { distance, type Field, fields, size } from "../matrices.js"
import { call, draws, exception, list, tree, tuple, vectorOf } from "../numbers.js"

type Place = readonly [number, number]
type Entry = readonly [number, number, Complex]

const N = 196

const scattered = (n: number, each: number): Array<Place> => {
  const draw = draws(7)
  return list(n * each, (k) => [k % n, k < n ? (11 * k + 3) % n : Math.floor(Math.abs(draw()) * n)])
}

const patterns: Record<string, ReadonlyArray<Place>> = {
  grid: list(N, (i) => [0, 1, -1, 14, -14].map((step): Place => [i, i + step]))
    .flat()
    .filter(([, j]) => j >= 0 && j < N),
  arrow: list(
    N,
    (i): Array<Place> => [
      [i, i],
      [0, i],
      [i, 0],
    ],
  ).flat(),
  "scatter with no diagonal": scattered(N, 4),
}

const triples = (field: Field, entries: ReadonlyArray<Entry>): Tree =>
  tree(entries.map(([i, j, z]) => tuple(tuple(natural(i), natural(j)), toArray(tree(field.row([z])))[0]!)))

const views: Record<string, (entry: Entry) => Entry> = {
  a: (entry) => entry,
  t: ([i, j, z]) => [j, i, z],
  c: ([i, j, z]) => [j, i, conj(z)],
}

describe.each(fields)("the $letter functions", (field) => {
  it.each(Object.entries(patterns))("leave a small residual on a random %s", async (_, places) => {
    const draw = draws(places.length)
    const entries = places.map(([i, j]): Entry => [i, j, field.entry(draw)])
    const b = list(N, () => field.entry(draw))
    for (const letter of field.letter === "d" ? "at" : "atc") {
      const x = vectorOf(
        await call(`umf.${field.letter}i_${letter}_trp`, tuple(triples(field, entries), field.row(b))),
      )
      const image = b.map(() => real(0))
      for (const [i, j, z] of entries.map(views[letter]!)) image[i] = plus(image[i]!, times(z, x[j]!))
      expect(distance(image, b) / size(x)).toBeLessThan(1e-13)
    }
  })
})

const ofReals = (places: ReadonlyArray<Place>, n: number, value: () => number): Tree =>
  tuple(
    triples(
      fields[0]!,
      places.map(([i, j]) => [i, j, real(value())]),
    ),
    list(n, () => 1),
  )

it("gives nil for an empty column, and refuses a NaN", async () => {
  expect(
    await call(
      "umf.di_a_trp",
      ofReals(
        [
          [0, 1],
          [1, 1],
        ],
        2,
        () => 1,
      ),
    ),
  ).toBeNull()
  expect(
    await exception(
      "umf.di_a_trp",
      ofReals([[0, 0]], 1, () => NaN),
    ),
  ).toBe("bad umf specification")
})

it("refuses column starts that do not fit the entries", async () => {
  for (const starts of [
    [0, 1],
    [1, 1, 2],
    [0, 1, 1],
    [0, 3, 2],
    [0, 1, 2, 2],
  ])
    expect(
      await exception(
        "umf.di_a_col",
        tuple(tuple(tuple(starts.map(natural), [0, 1].map(natural)), [1, 1]), [1, 1]),
      ),
    ).toBe("umf error")
})

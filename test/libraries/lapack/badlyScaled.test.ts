/** Problems with known answers, in which the sizes of the numbers differ widely. */
import { describe, expect, it } from "@effect/vitest"
import { open } from "../../../src/libraries/lapack/routines.js"
import { real } from "../../../src/libraries/numeric/vectors.js"
import { applied, distance, fields, type Rows, tabulated } from "../matrices.js"
import { call, exception, list, matrixOf, tuple, vectorOf } from "../numbers.js"
import { fromVector, relativeError, toMatrix, toVector } from "../units.js"

const reals = (rows: ReadonlyArray<ReadonlyArray<number>>): Rows => rows.map((row) => row.map(real))

describe.each(fields)("the $letter functions", (field) => {
  const ask = (stem: string, a: Rows, b?: ReadonlyArray<number>) =>
    call(
      `lapack.${field.letter}${stem}`,
      b ? tuple(a.map(field.row), field.row(b.map(real))) : a.map(field.row),
    )
  const fit = (a: Rows, b: ReadonlyArray<number>) =>
    fromVector(open().leastSquares(toMatrix(field, a), toVector(field, b.map(real))))

  it("fit a line against Unix times", () => {
    const times = list(10_000, (k) => 1.7e9 + 8 * k)
    const found = fit(
      reals(times.map((t) => [1, t])),
      times.map((t) => 20 + (t - 1.7e9) / 16_384),
    )
    expect(relativeError(found, [20 - 1.7e9 / 16_384, 1 / 16_384].map(real))).toBeLessThan(1e-15)
  })

  it("fit a polynomial of degree 10 to the last digit, even with a large residual", async () => {
    const a = tabulated(21, 11, (x, power) => x ** power)
    // The eleventh difference of such a polynomial is zero, so its weights are orthogonal to every column.
    const noise = [1, -11, 55, -165, 330, -462, 462, -330, 165, -55, 11, -1]
    const coefficients = list(11, (k) => real(11 - k))
    const b = applied(a, coefficients).map(({ re }, x) => re + 1e6 * (noise[x] ?? 0))
    expect(relativeError(vectorOf(await ask("gelsd", a, b)), coefficients)).toBeLessThan(1e-15)
  })

  it("give the shortest fit to an intercept and a column for every category", () => {
    const a = tabulated(6000, 4, (i, j) => Number(j === 0 || i % 3 === j - 1))
    expect(
      distance(
        fit(
          a,
          list(6000, (i) => [1, 2, 5][i % 3]!),
        ),
        [2, -1, 0, 3].map(real),
      ),
    ).toBeLessThan(1e-13)
  })

  it("give nil for a fit that no double can hold", async () => {
    expect(await ask("gelsd", reals([[1e-300], [1e-300]]), [1e300, 1e300])).toBeNull()
  })

  it("give nil for whole numbers whose determinant is zero", async () => {
    const a = reals([
      [-22, 11, 23, -14],
      [15, -40, -5, 50],
      [-33, 28, 27, -36],
      [20, 9, -33, -12],
    ])
    expect(await ask("gesvx", a, [5, 1, 3, 3])).toBeNull()
  })

  it("solve a system whose condition number is 4e14 to the last digit", async () => {
    const a = reals([
      [1e7, 1e7 + 1],
      [1e7 - 1, 1e7],
    ])
    expect(relativeError(vectorOf(await ask("gesvx", a, [1, 0])), [1e7, 1 - 1e7].map(real))).toBeLessThan(
      1e-15,
    )
  })

  it("solve a system whose entries double at each step of partial pivoting", () => {
    const a = tabulated(150, 150, (i, j) => (i === j || j === 149 ? 1 : j < i ? -1 : 0))
    const x = list(150, (k) => real(Math.cos(k)))
    expect(
      distance(fromVector(open().solve(toMatrix(field, a), toVector(field, applied(a, x)))), x),
    ).toBeLessThan(1e-13)
  })

  const eigenStems = ["geevx", ...(field.letter === "d" ? ["syevr", "spev"] : ["heevr", "hpev"])]
  const eigenvalues = async (stem: string, a: Rows) =>
    vectorOf((await ask(stem, a))!.tail).sort((z, w) => z.re - w.re)

  it.each(eigenStems)("keep a small block's eigenvalues beside a huge entry in %s", async (stem) => {
    const found = await eigenvalues(
      stem,
      reals([
        [1e16, 0, 0],
        [0, 2, 1],
        [0, 1, 2],
      ]),
    )
    expect(relativeError(found, [1, 3, 1e16].map(real))).toBeLessThan(1e-15)
  })

  it.each(eigenStems)(
    "find the modes of springs with any one node fixed by a penalty in %s",
    async (stem) => {
      const modes = (n: number): Array<number> =>
        list(n, (k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / (n + 1)))
      for (const fixed of [0, 2, 3, 5]) {
        const a = tabulated(6, 6, (i, j) =>
          i === j ? (i === fixed ? 1e20 : 2) : Math.abs(i - j) === 1 ? -1 : 0,
        )
        const right = [...modes(fixed), ...modes(5 - fixed), 1e20].sort((x, y) => x - y)
        expect(relativeError(await eigenvalues(stem, a), right.map(real))).toBeLessThan(1e-14)
      }
    },
  )

  it("give a lower triangular matrix its diagonal as eigenvalues", async () => {
    const a = tabulated(8, 8, (i, j) => (i === j ? 1 + (i >> 2) : j < i ? 100 + i * j : 0))
    expect(await eigenvalues("geevx", a)).toEqual([1, 1, 1, 1, 2, 2, 2, 2].map(real))
  })

  it("find the singular vectors of a small block beside a huge entry", async () => {
    const a = reals([
      [3, 1, 0],
      [1, 3, 0],
      [0, 0, 1e20],
    ])
    const [first, second, third] = matrixOf(await ask("gesdd", a))
    const root = Math.SQRT1_2
    expect(distance([...first!, ...second!], [0, 0, 1, root, root, 0].map(real))).toBeLessThan(1e-15)
    expect(third![0]!.re * third![1]!.re).toBeCloseTo(-0.5, 14)
  })

  it("raise for constraints that only rounding keeps from being dependent", async () => {
    const [a, b] = [
      tabulated(3, 3, (i, j) => Number(i === j)),
      tabulated(3, 3, (i, j) => (3 * i + j + 1) / 10),
    ]
    const argument = tuple(tuple(a.map(field.row), field.row(a[0]!)), b.map(field.row), field.row(a[0]!))
    expect(await exception(`lapack.${field.letter}gglse`, argument)).toBe("lapack error")
  })
})

import { describe, expect, it } from "@effect/vitest"
import { abs, conj, plus, real, scaled, times } from "../../../src/libraries/numeric/vectors.js"
import {
  adjoint,
  applied,
  difference,
  distance,
  fields,
  identity,
  product,
  randomRows,
  type Rows,
  size,
  tabulated,
  transposed,
} from "../matrices.js"
import { call, draws, exception, list, matrixOf, numbersOf, tuple, vectorOf, worst } from "../numbers.js"

const gramError = (vectors: Rows): number =>
  distance(product(vectors, adjoint(vectors)).flat(), identity(vectors.length).flat())

/** Matrices on which naive QR methods cycle, underflow or divide by zero. */
const awkward: Record<string, Rows> = {
  zero: tabulated(5, 5, () => 0),
  ones: tabulated(40, 40, () => 1),
  "skew and tridiagonal": tabulated(3, 3, (i, j) => (Math.abs(i - j) === 1 ? i - j : 0)),
  cyclic: tabulated(12, 12, (i, j) => Number((i + 1) % 12 === j)),
  nilpotent: tabulated(20, 20, (i, j) => Number(i + 1 === j)),
  Hilbert: tabulated(25, 25, (i, j) => 1 / (i + j + 1)),
  graded: tabulated(12, 12, (i, j) => Math.cos(i * j + i) * 10 ** (-3 * (i + j))),
  huge: tabulated(6, 6, (i, j) => Math.cos(i * j + i) * 1e300),
  tiny: tabulated(6, 6, (i, j) => Math.cos(i * j + i) * 1e-300),
}

const signs = (seed: number): Rows => {
  const [draw, n] = [draws(seed), 2 + (seed % 7)]
  return tabulated(n, n, () => Math.round(draw() * 0.75))
}

describe.each(fields)("the $letter functions", (field) => {
  const name = (stem: string): string => `lapack.${field.letter}${stem}`
  const rows = (a: Rows) => a.map(field.row)
  const random = (seed: number, m: number, n: number): Rows => randomRows(field, draws(seed), m, n)
  const squares = [...Object.values(awkward), ...list(35, signs), random(1, 24, 24), random(2, 17, 17)]

  it.each([1, 7, 70])("solve %i equations, however they are scaled", async (n) => {
    const [a, [x]] = [random(n, n, n), random(n + 1, 1, n)]
    const uneven = a.map((row, i) => row.map((z) => scaled(z, 10 ** (((i * 37) % 200) - 100))))
    const found = await call(name("gesvx"), tuple(rows(uneven), field.row(applied(uneven, x!))))
    expect(distance(vectorOf(found), x!)).toBeLessThan(1e-12)
  })

  it("give nil for a matrix that only rounding keeps from being singular", async () => {
    for (const a of [tabulated(3, 3, (i, j) => (3 * i + j + 1) / 10), awkward["Hilbert"]!])
      expect(await call(name("gesvx"), tuple(rows(a), field.row(a[0]!)))).toBeNull()
    const hard = tabulated(10, 10, (i, j) => 1 / (i + j + 1))
    expect(
      distance(vectorOf(await call(name("gesvx"), tuple(rows(hard), field.row(hard[0]!)))), identity(10)[0]!),
    ).toBeLessThan(1e-3)
  })

  it.each([
    [60, 20, 20],
    [20, 45, 20],
    [30, 30, 9],
  ])("find the shortest best fit for %i by %i of rank %i", async (m, n, rank) => {
    const basis = random(3, rank, n)
    const [a, [b]] = [product(random(4, m, rank), basis), random(5, 1, m)]
    const x = vectorOf(await call(name("gelsd"), tuple(rows(a), field.row(b!))))
    expect(size(applied(adjoint(a), difference(applied(a, x), b!)))).toBeLessThan(1e-11)
    const weights = vectorOf(await call(name("gelsd"), tuple(rows(adjoint(basis)), field.row(x))))
    expect(distance(applied(adjoint(basis), weights), x)).toBeLessThan(1e-12)
  })

  it("give an orthonormal basis of the rows, in order of significance", async () => {
    for (const given of [...squares, random(6, 30, 12), random(7, 12, 30)]) {
      const basis = matrixOf(await call(name("gesdd"), rows(given)))
      const unit = size(given.flat()) || 1
      const a = given.map((row) => row.map((z) => scaled(z, 1 / unit)))
      const weights = product(a, adjoint(basis))
      const powers = product(adjoint(weights), weights)
      expect(gramError(basis)).toBeLessThan(1e-13)
      expect(distance(product(weights, basis).flat(), a.flat())).toBeLessThan(1e-8)
      expect(worst(powers.flatMap((row, i) => row.map((z, j) => (i === j ? 0 : abs(z)))))).toBeLessThan(1e-10)
      expect(powers.every((row, k) => k === 0 || row[k]!.re <= powers[k - 1]![k - 1]!.re + 1e-12)).toBe(true)
    }
  })

  it("give one vector more than a deficient rank, as the C avram does", async () => {
    expect(matrixOf(await call(name("gesdd"), rows(product(random(8, 9, 3), random(9, 3, 8)))))).toHaveLength(
      4,
    )
  })

  const expectEigenpairs = (a: Rows, vectors: Rows, values: Rows[number], tolerance: number): void => {
    expect(vectors).toHaveLength(a.length)
    expect(worst(vectors.map((v) => Math.hypot(...v.map(abs)) - 1))).toBeLessThan(1e-13)
    const errors = vectors.map((v, k) =>
      distance(
        applied(a, v),
        v.map((z) => times(z, values[k]!)),
      ),
    )
    expect(worst(errors) / (size(a.flat()) || 1)).toBeLessThan(tolerance)
    // None is missing. A defective eigenvalue is known only to a root of the machine's precision.
    expect(distance([values.reduce(plus)], [a.map((row, k) => row[k]!).reduce(plus)])).toBeLessThanOrEqual(
      1e-5 * size(a.flat()),
    )
  }

  it("find the eigenvectors of any square matrix", async () => {
    for (const a of squares) {
      const found = await call(name("geevx"), rows(a))
      expectEigenpairs(a, matrixOf(found!.head), vectorOf(found!.tail), 1e-10)
    }
  })

  it("find orthonormal eigenvectors of a Hermitian matrix, by increasing value", async () => {
    for (const b of squares) {
      const a = b.map((row, i) => row.map((z, j) => plus(z, conj(b[j]![i]!))))
      const found = await call(field.letter === "d" ? "lapack.dsyevr" : "lapack.zheevr", rows(a))
      const values = numbersOf(found!.tail)
      expectEigenpairs(a, matrixOf(found!.head), values.map(real), 1e-12)
      expect(gramError(matrixOf(found!.head))).toBeLessThan(1e-13)
      expect(values).toEqual(values.toSorted((x, y) => x - y))
    }
  })

  it("factor a positive definite matrix that is given as its lower triangle", async () => {
    const b = random(10, 30, 40)
    const a = product(b, adjoint(b))
    const triangle = matrixOf(await call(name("pptrf"), rows(a.map((row, i) => row.slice(0, i + 1)))))
    const lower = triangle.map((row) => list(30, (j) => row[j] ?? real(0)))
    expect(distance(product(lower, adjoint(lower)).flat(), a.flat())).toBeLessThan(1e-13)
  })

  /** How far `v` is from the span of a matrix's columns. */
  const outsideOf = async (a: Rows, v: Rows[number]): Promise<number> =>
    distance(applied(a, vectorOf(await call(name("gelsd"), tuple(rows(a), field.row(v))))), v)

  it("meet constraints, with a gradient that they absorb", async () => {
    const [a, [c], b, [d]] = [random(11, 30, 25), random(12, 1, 30), random(13, 8, 25), random(14, 1, 8)]
    const x = vectorOf(
      await call(name("gglse"), tuple(tuple(rows(a), field.row(c!)), rows(b), field.row(d!))),
    )
    expect(distance(applied(b, x), d!)).toBeLessThan(1e-13)
    expect(await outsideOf(adjoint(b), applied(adjoint(a), difference(applied(a, x), c!)))).toBeLessThan(
      1e-12,
    )
  })

  it("fit a Gauss-Markov model with the least errors", async () => {
    const [a, b, [d]] = [random(15, 20, 6), random(16, 20, 30), random(17, 1, 20)]
    const found = await call(name("ggglm"), tuple(tuple(rows(a), rows(b)), field.row(d!)))
    const [x, y] = [vectorOf(found!.head), vectorOf(found!.tail)]
    expect(distance(applied(a, x), difference(d!, applied(b, y)))).toBeLessThan(1e-13)
    // Lagrange's condition: some multiplier m has A* m = 0 and B* m = y.
    expect(await outsideOf([...adjoint(a), ...adjoint(b)], [...x.map(() => real(0)), ...y])).toBeLessThan(
      1e-13,
    )
  })

  it.each([NaN, Infinity])("refuse %f", async (bad) => {
    const a = rows(tabulated(3, 3, (i, j) => (i === 0 && j === 1 ? bad : 1)))
    for (const stem of ["gesdd", "geevx", "pptrf"])
      expect(await exception(name(stem), a)).toBe("bad lapack specification")
    for (const stem of ["gesvx", "gelsd"])
      expect(await exception(name(stem), tuple(a, a[1]!))).toBe("bad lapack specification")
  })
})

it("gives a real matrix's eigenvalues as exactly real or exactly conjugate", async () => {
  const a = randomRows(fields[0]!, draws(20), 31, 31)
  const values = vectorOf((await call("lapack.dgeevx", transposed(a).map(fields[0]!.row)))!.tail)
  const pairs = values.filter(({ im }) => im !== 0)
  expect(pairs.length % 2).toBe(0)
  expect(pairs.filter((_, k) => k % 2 === 1)).toEqual(pairs.filter((_, k) => k % 2 === 0).map(conj))
})

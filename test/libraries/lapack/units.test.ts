/** Seeded properties: changing the units of rows, columns and right sides changes each answer only by those units. */
import { describe, expect, it } from "@effect/vitest"
import { open } from "../../../src/libraries/lapack/routines.js"
import {
  abs,
  type Complex,
  conj,
  minus,
  plus,
  real,
  scaled,
  times,
} from "../../../src/libraries/numeric/vectors.js"
import {
  adjoint,
  applied,
  difference,
  distance,
  fields,
  product,
  randomRows,
  type Row,
  type Rows,
  size,
} from "../matrices.js"
import { list, worst } from "../numbers.js"
import {
  forSeeds,
  fromVector,
  inUnits,
  reciprocals,
  relativeError,
  rowsInUnits,
  toMatrix,
  toVector,
  units,
  whole,
} from "../units.js"

const lapack = open()
const ones = (n: number): Array<number> => list(n, () => 1)

describe.each(fields)("in any units, the $letter functions", (field) => {
  const [matrix, vector] = [(a: Rows) => toMatrix(field, a), (x: Row) => toVector(field, x)]
  const randomRow = (draw: () => number, n: number): Row => randomRows(field, draw, 1, n)[0]!

  /** A well-conditioned matrix with a large entry in each row and column. It is dense, half empty or nearly empty. */
  const patchy = (draw: () => number, m: number, n: number): Rows => {
    const [density, k] = [[1, 0.5, 0.15][whole(draw, 0, 2)]!, Math.min(m, n)]
    return randomRows(field, draw, m, n).map((row, i) =>
      row.map((z, j) =>
        i % k === j % k ? plus(z, real(3 + k / 4)) : Math.abs(draw()) < density ? z : real(0),
      ),
    )
  }

  /** Entries are small whole numbers, so that products are exact. */
  const wholeRows = (draw: () => number, m: number, n: number): Rows =>
    randomRows(field, draw, m, n).map((row) =>
      row.map(({ re, im }) => ({ re: Math.round(4 * re), im: Math.round(4 * im) })),
    )

  it("solve a square system", () =>
    forSeeds(40, (draw) => {
      const n = whole(draw, 1, 20)
      const [a, x, r, c, [k]] = [
        patchy(draw, n, n).toReversed(),
        randomRow(draw, n),
        units(draw, n),
        units(draw, n),
        units(draw, 1),
      ]
      const found = lapack.solve(matrix(rowsInUnits(a, r, c)), vector(inUnits(applied(a, x), r, k)))
      expect(distance(inUnits(fromVector(found), c, 1 / k!), x)).toBeLessThan(1e-13)
    }))

  it("find a singular system singular", () =>
    forSeeds(40, (draw, seed) => {
      const n = whole(draw, 2, 16)
      const a = product(wholeRows(draw, n, n - 1), wholeRows(draw, n - 1, n))
      const given = seed % 2 === 0 ? a : rowsInUnits(a, units(draw, n), units(draw, n))
      expect(lapack.solve(matrix(given), vector(randomRow(draw, n)))).toBeUndefined()
    }))

  it("fit by least squares", () =>
    forSeeds(30, (draw) => {
      const [n, extra] = [whole(draw, 1, 10), whole(draw, 0, 20)]
      const [a, b, c, [k]] = [
        patchy(draw, n + extra, n),
        randomRow(draw, n + extra),
        units(draw, n),
        units(draw, 1),
      ]
      const found = lapack.leastSquares(
        matrix(rowsInUnits(a, ones(n + extra), c)),
        vector(inUnits(b, ones(n + extra), k)),
      )
      const x = inUnits(fromVector(found), c, 1 / k!)
      expect(size(applied(adjoint(a), difference(applied(a, x), b)))).toBeLessThan(1e-13)
    }))

  it("fit exact data, however its rows are weighted", () =>
    forSeeds(30, (draw) => {
      const [n, extra] = [whole(draw, 1, 10), whole(draw, 0, 20)]
      const [a, x, r, c] = [
        patchy(draw, n + extra, n),
        randomRow(draw, n),
        units(draw, n + extra),
        units(draw, n),
      ]
      const found = lapack.leastSquares(matrix(rowsInUnits(a, r, c)), vector(inUnits(applied(a, x), r)))
      expect(distance(inUnits(fromVector(found), c), x)).toBeLessThan(1e-9)
    }))

  it("find the shortest solution of too few equations", () =>
    forSeeds(30, (draw) => {
      const m = whole(draw, 1, 8)
      const [a, r] = [patchy(draw, m, m + whole(draw, 1, 10)), units(draw, m)]
      const x = applied(adjoint(a), randomRow(draw, m))
      const found = lapack.leastSquares(
        matrix(rowsInUnits(a, r, ones(x.length))),
        vector(inUnits(applied(a, x), r)),
      )
      expect(distance(fromVector(found), x)).toBeLessThan(1e-12)
    }))

  it("share a coefficient among collinear columns, in proportion to their sizes", () =>
    forSeeds(30, (draw) => {
      const n = whole(draw, 1, 6)
      const [a, b, c] = [patchy(draw, n + 9, n), randomRow(draw, n + 9), units(draw, n + 1)]
      const [first, ...rest] = fromVector(lapack.leastSquares(matrix(a), vector(b)))
      const doubled = rowsInUnits(
        a.map((row) => [row[0]!, ...row]),
        ones(n + 9),
        c,
      )
      const shares = c.slice(0, 2).map((unit) => scaled(first!, unit ** 2 / (c[0]! ** 2 + c[1]! ** 2)))
      const found = inUnits(fromVector(lapack.leastSquares(matrix(doubled), vector(b))), c)
      expect(distance(found, [...shares, ...rest])).toBeLessThan(1e-12)
    }))

  it("fit under constraints", () =>
    forSeeds(30, (draw) => {
      const n = whole(draw, 2, 10)
      const p = whole(draw, 1, n)
      const stacked = patchy(draw, n + whole(draw, 1, 8), n)
      const [b, a] = [stacked.slice(0, p), stacked.slice(p)]
      const [c, d] = [randomRow(draw, a.length), randomRow(draw, p)]
      const x = fromVector(lapack.constrained(matrix(a), vector(c), matrix(b), vector(d)))
      const [r, u, [weight, k]] = [units(draw, p), units(draw, n), units(draw, 2)]
      const w = a.map(() => weight!)
      const found = lapack.constrained(
        matrix(rowsInUnits(a, w, u)),
        vector(inUnits(c, w, k)),
        matrix(rowsInUnits(b, r, u)),
        vector(inUnits(d, r, k)),
      )
      expect(distance(applied(b, x), d)).toBeLessThan(1e-14)
      expect(distance(inUnits(fromVector(found), u, 1 / k!), x)).toBeLessThan(1e-13)
    }))

  it("fit a Gauss-Markov model", () =>
    forSeeds(30, (draw) => {
      const n = whole(draw, 2, 10)
      const m = whole(draw, 1, n)
      const beside = patchy(draw, n, n + whole(draw, 1, 8))
      const [a, b, d] = [
        beside.map((row) => row.slice(0, m)),
        beside.map((row) => row.slice(m)),
        randomRow(draw, n),
      ]
      const [x, y] = lapack.gaussMarkov(matrix(a), matrix(b), vector(d))!.map(fromVector) as [
        Array<Complex>,
        Array<Complex>,
      ]
      const [r, u, [weight, k]] = [units(draw, n), units(draw, m), units(draw, 2)]
      const w = y.map(() => weight!)
      const found = lapack.gaussMarkov(
        matrix(rowsInUnits(a, r, u)),
        matrix(rowsInUnits(b, r, w)),
        vector(inUnits(d, r, k)),
      )
      expect(distance(applied(beside, [...x, ...y]), d)).toBeLessThan(1e-14)
      expect(distance(inUnits(fromVector(found?.[0]), u, 1 / k!), x)).toBeLessThan(1e-13)
      expect(distance(inUnits(fromVector(found?.[1]), w, 1 / k!), y)).toBeLessThan(1e-13)
    }))

  const positiveDefinite = (draw: () => number, n: number): Rows => {
    const b = patchy(draw, n, n)
    return product(b, adjoint(b))
  }

  it("find Cholesky's factor", () =>
    forSeeds(20, (draw) => {
      const n = whole(draw, 1, 12)
      const [a, u] = [positiveDefinite(draw, n), units(draw, n)]
      const found = lapack
        .cholesky(matrix(rowsInUnits(a, u, u)))!
        .flatMap((row, k) => inUnits(fromVector(row), reciprocals(u.slice(k))))
      expect(distance(found, lapack.cholesky(matrix(a))!.flatMap(fromVector))).toBeLessThan(1e-13)
    }))

  it("find even the smallest eigenvalues of a positive definite matrix", () =>
    forSeeds(30, (draw) => {
      const n = whole(draw, 1, 10)
      const [a, u] = [positiveDefinite(draw, n), units(draw, n)]
      const { values, vectors } = lapack.hermitianEigensystem(matrix(rowsInUnits(a, u, u)))!
      // With these vectors, each divided by the root of its value, the matrix must become the identity.
      const basis = vectors.map((v, k) => inUnits(fromVector(v), u, 1 / Math.sqrt(values.re[k]!)).map(conj))
      const errors = product(product(basis, a), adjoint(basis)).flatMap((row, i) =>
        row.map((z, j) => abs(minus(z, real(Number(i === j))))),
      )
      expect(worst(errors)).toBeLessThan(1e-10)
    }))

  /** Each of the right values, with the found value that is nearest to it. */
  const nearest = (found: Row, right: Row): Row =>
    right.map((z) => found.reduce((best, w) => (abs(minus(w, z)) < abs(minus(best, z)) ? w : best)))

  it("find the same eigenvalues and vectors for a similar matrix", () =>
    forSeeds(30, (draw) => {
      const n = whole(draw, 1, 12)
      const [a, u, [k]] = [patchy(draw, n, n), units(draw, n), units(draw, 1)]
      const right = fromVector(lapack.eigensystem(matrix(a))!.values)
      const found = lapack.eigensystem(
        matrix(
          rowsInUnits(
            a,
            reciprocals(u).map((unit) => unit * k!),
            u,
          ),
        ),
      )!
      const values = inUnits(fromVector(found.values), ones(n), 1 / k!)
      expect(relativeError(nearest(values, right), right)).toBeLessThan(1e-11)
      found.vectors.forEach((each, j) => {
        const v = inUnits(fromVector(each), u)
        expect(
          distance(
            applied(a, v),
            v.map((z) => times(z, values[j]!)),
          ) / size(v),
        ).toBeLessThan(1e-10)
      })
    }))

  it("find exactly the diagonal of a triangular matrix in any order", () =>
    forSeeds(20, (draw) => {
      const n = whole(draw, 2, 14)
      const rank = list(n, draw)
      const a = rowsInUnits(randomRows(field, draw, n, n), units(draw, n), units(draw, n)).map((row, i) =>
        row.map((z, j) => (rank[i]! <= rank[j]! ? z : real(0))),
      )
      const diagonal = a.map((row, k) => row[k]!)
      expect(
        relativeError(nearest(fromVector(lapack.eigensystem(matrix(a))!.values), diagonal), diagonal),
      ).toBe(0)
    }))

  it("find the eigenvalues of each block of a block triangular matrix", () =>
    forSeeds(20, (draw) => {
      const [a, u] = [randomRows(field, draw, 9, 9), units(draw, 3)]
      const ofBlock = (block: number): Row => {
        const part = a.filter((_, i) => i % 3 === block).map((row) => row.filter((_, j) => j % 3 === block))
        return inUnits(fromVector(lapack.eigensystem(matrix(part))!.values), ones(3), u[block])
      }
      const given = a.map((row, i) =>
        row.map((z, j) => scaled(z, i % 3 === j % 3 ? u[i % 3]! : Number(i % 3 > j % 3))),
      )
      const right = list(3, ofBlock).flat()
      expect(
        relativeError(nearest(fromVector(lapack.eigensystem(matrix(given))!.values), right), right),
      ).toBeLessThan(1e-11)
    }))

  it("find a basis that spans even the smallest rows", () =>
    forSeeds(30, (draw) => {
      const m = whole(draw, 1, 8)
      const a = patchy(draw, m, m + whole(draw, 0, 8))
      const basis = lapack
        .rowBasis(matrix(rowsInUnits(a, units(draw, m), ones(a[0]!.length))))!
        .map(fromVector)
      expect(distance(product(product(a, adjoint(basis)), basis).flat(), a.flat())).toBeLessThan(1e-12)
    }))

  it("order a basis by significance among the smallest columns too", () =>
    forSeeds(30, (draw) => {
      const n = whole(draw, 2, 8)
      const a = rowsInUnits(patchy(draw, n + 4, n), ones(n + 4), units(draw, n))
      const { vectors } = lapack.hermitianEigensystem(matrix(product(adjoint(a), a)))!
      const right = vectors.toReversed().flatMap((v) => fromVector(v).map(conj))
      expect(distance(lapack.rowBasis(matrix(a))!.flatMap(fromVector), right)).toBeLessThan(1e-9)
    }))
})

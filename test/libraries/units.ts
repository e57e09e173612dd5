/** Changes of units by powers of ten, for the tests that an answer changes only by the same units. */
import {
  abs,
  at,
  type Complex,
  type Matrix,
  minus,
  scaled,
  tabulate,
  type Vector,
} from "../../src/libraries/numeric/vectors.js"
import type { Field, Row, Rows } from "./matrices.js"
import { draws, list, worst } from "./numbers.js"

/** Runs a check on seeded draws. `AVRAM_PROPERTY_RUNS` asks for more runs than usual. */
export const forSeeds = (runs: number, check: (draw: () => number, seed: number) => void): void => {
  for (let seed = 1; seed <= Number(process.env["AVRAM_PROPERTY_RUNS"] ?? runs); seed++) {
    const draw = draws(seed)
    // The first draws from neighbouring seeds are nearly the same.
    list(3, draw)
    try {
      check(draw, seed)
    } catch (failure) {
      throw Object.assign(failure as Error, { message: `seed ${seed}: ${(failure as Error).message}` })
    }
  }
}

/** A whole number from `low` to `high`. */
export const whole = (draw: () => number, low: number, high: number): number =>
  low + Math.floor(Math.abs(draw()) * (high - low + 1))

/** Powers of ten from 1e-12 to 1e12. */
export const units = (draw: () => number, count: number): Array<number> =>
  list(count, () => 10 ** whole(draw, -12, 12))

export const reciprocals = (factors: ReadonlyArray<number>): Array<number> =>
  factors.map((factor) => 1 / factor)

export const inUnits = (x: Row, factors: ReadonlyArray<number>, overall = 1): Row =>
  x.map((z, k) => scaled(z, factors[k]! * overall))

export const rowsInUnits = (a: Rows, ofRows: ReadonlyArray<number>, ofColumns: ReadonlyArray<number>): Rows =>
  a.map((row, i) => inUnits(row, ofColumns, ofRows[i]))

/** A row as the methods take it. */
export const toVector = (field: Field, x: Row): Vector =>
  tabulate(x.length, field.letter === "z", (k) => x[k]!)
export const toMatrix = (field: Field, a: Rows): Matrix => a.map((row) => toVector(field, row))
export const fromVector = (v: Vector | undefined): Array<Complex> =>
  v ? list(v.re.length, (k) => at(v, k)) : []

/** The largest error of an entry, as a share of that entry's right value. */
export const relativeError = (found: Row, right: Row): number =>
  found.length === right.length ? worst(right.map((z, k) => abs(minus(found[k]!, z)) / abs(z))) : Infinity

/** Plain arithmetic on complex matrices, against which the libraries' answers are checked. */
import { abs, type Complex, conj, minus, plus, real, times } from "../../src/libraries/numeric/vectors.js"
import { list, type Value, worst } from "./numbers.js"

export type Row = ReadonlyArray<Complex>
export type Rows = ReadonlyArray<Row>

/** Real or complex numbers. */
export interface Field {
  readonly letter: string
  readonly entry: (draw: () => number) => Complex
  readonly row: (row: Row) => Value
}

export const fields: ReadonlyArray<Field> = [
  { letter: "d", entry: (draw) => real(draw()), row: (row) => row.map(({ re }) => re) },
  { letter: "z", entry: (draw) => ({ re: draw(), im: draw() }), row: (row) => row },
]

export const randomRows = (field: Field, draw: () => number, m: number, n: number): Rows =>
  list(m, () => list(n, () => field.entry(draw)))

export const tabulated = (m: number, n: number, entry: (i: number, j: number) => number): Rows =>
  list(m, (i) => list(n, (j) => real(entry(i, j))))

export const identity = (n: number): Rows => tabulated(n, n, (i, j) => Number(i === j))
export const transposed = (a: Rows): Rows => a[0]!.map((_, j) => a.map((row) => row[j]!))
export const adjoint = (a: Rows): Rows => transposed(a).map((row) => row.map(conj))
export const applied = (a: Rows, x: Row): Row =>
  a.map((row) => row.reduce((sum, z, j) => plus(sum, times(z, x[j]!)), real(0)))
export const product = (a: Rows, b: Rows): Rows =>
  transposed(transposed(b).map((column) => applied(a, column)))
export const difference = (x: Row, y: Row): Row => x.map((z, i) => minus(z, y[i]!))
export const size = (x: Row): number => worst(x.map(abs))
export const distance = (x: Row, y: Row): number =>
  x.length === y.length ? size(difference(x, y)) : Infinity

import { expect, it } from "@effect/vitest"
import { cis, real, scaled } from "../../../src/libraries/numeric/vectors.js"
import { applied, distance, fields, product, randomRows, type Rows } from "../matrices.js"
import { call, draws, list, matrixOf, numbersOf, vectorOf } from "../numbers.js"
import { inUnits } from "../units.js"

const fourier = (n: number): Rows =>
  list(n, (j) => list(n, (k) => scaled(cis((-2 * Math.PI * ((j * k) % n)) / n), 1 / Math.sqrt(n))))

const hartley = (n: number): Rows => fourier(n).map((row) => row.map(({ re, im }) => real(re - im)))

it.each([5, 9, 64, 65, 129, 360])("agrees with the definitions at length %i", async (n) => {
  const [[x], [z]] = [randomRows(fields[0]!, draws(n), 1, n), randomRows(fields[1]!, draws(n), 1, n)]
  expect(distance(vectorOf(await call("fftw.u_fw_dft", z!)), applied(fourier(n), z!))).toBeLessThan(1e-14)
  expect(
    distance(vectorOf(await call("fftw.u_dht", fields[0]!.row(x!))), applied(hartley(n), x!)),
  ).toBeLessThan(1e-14)
})

it.each([4096, 10_007])("undoes a transform of length %i", async (n) => {
  const [z] = randomRows(fields[1]!, draws(n), 1, n)
  expect(distance(vectorOf(await call("fftw.u_bw_dft", await call("fftw.u_fw_dft", z!))), z!)).toBeLessThan(
    1e-14,
  )
})

it.each([
  [12, 35],
  [16, 1],
  [1, 7],
])("transforms %i rows of %i", async (m, n) => {
  const [x, z] = [randomRows(fields[0]!, draws(m), m, n), randomRows(fields[1]!, draws(n), m, n)]
  const spectrum = await call("fftw.b_fw_dft", z)
  expect(
    distance(matrixOf(spectrum).flat(), product(product(fourier(m), z), fourier(n)).flat()),
  ).toBeLessThan(1e-14)
  expect(distance(matrixOf(await call("fftw.b_bw_dft", spectrum)).flat(), z.flat())).toBeLessThan(1e-14)
  const folded = matrixOf(await call("fftw.b_dht", x.map(fields[0]!.row)))
  expect(distance(folded.flat(), product(product(hartley(m), x), hartley(n)).flat())).toBeLessThan(1e-14)
})

it("lets a NaN spread", async () => {
  expect(numbersOf(await call("fftw.u_dht", [1, NaN, 2]))).toEqual([NaN, NaN, NaN])
})

it.each([1e-12, 1e12, 1e-290, 1e290])("scales a transform with its signal, by %f", async (unit) => {
  for (const n of [16, 21]) {
    const [z] = randomRows(fields[1]!, draws(n), 1, n)
    const ones = list(n, () => 1)
    const found = vectorOf(await call("fftw.u_fw_dft", inUnits(z!, ones, unit)))
    expect(distance(inUnits(found, ones, 1 / unit), applied(fourier(n), z!))).toBeLessThan(1e-14)
  }
})

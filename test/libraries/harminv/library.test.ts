import { expect, it } from "@effect/vitest"
import {
  abs,
  cis,
  type Complex,
  minus,
  plus,
  real,
  scaled,
  times,
} from "../../../src/libraries/numeric/vectors.js"
import { complexOf } from "../../../src/libraries/values.js"
import { natural, toArray } from "../../../src/tree/Tree.js"
import { call, draws, exception, list, numberOf, tuple } from "../numbers.js"

interface Mode {
  readonly amplitude: Complex
  readonly frequency: number
  readonly decay: number
}

const signalOf = (modes: ReadonlyArray<Mode>, length: number): Array<Complex> =>
  list(length, (t) =>
    modes
      .map(({ amplitude, frequency, decay }) =>
        scaled(times(amplitude, cis(-2 * Math.PI * frequency * t)), Math.exp(-decay * t)),
      )
      .reduce(plus),
  )

const hsolve = async (signal: ReadonlyArray<Complex>, low: number, high: number, basis: number) =>
  toArray(await call("harminv.hsolve", tuple(signal, tuple(low, high), natural(basis)))).map((mode) => {
    const [amplitude, frequency, decay] = toArray(mode)
    const error = numberOf(mode!.tail!.tail!.tail!.tail)
    return {
      amplitude: complexOf(amplitude!)!,
      frequency: numberOf(frequency!),
      decay: numberOf(decay!),
      error,
    }
  })

const draw = draws(9)
const modes = list(
  20,
  (k): Mode => ({
    amplitude: { re: 2 + draw(), im: draw() },
    frequency: -0.45 + 0.045 * k + 0.01 * draw(),
    decay: 0.003 + 0.002 * draw(),
  }),
)

it.each([
  ["the whole band", -0.5, 0.5, 0, 0, 9],
  ["a band that leaves most out", 0.1, 0.25, 40, 0, 6],
  ["noise", -0.5, 0.5, 0, 1e-4, 3],
])("finds twenty modes, given %s", async (_, low, high, basis, noise, digits) => {
  const signal = signalOf(modes, noise === 0 ? 300 : 140).map((z) => plus(z, real(noise * draw())))
  const found = await hsolve(signal, low, high, basis)
  for (const mode of modes.filter(({ frequency }) => frequency > low && frequency < high)) {
    const match = found.find(
      ({ amplitude, frequency }) => abs(amplitude) > 0.5 && Math.abs(frequency - mode.frequency) < 1e-3,
    )!
    expect(match.frequency).toBeCloseTo(mode.frequency, digits + 2)
    expect(match.decay).toBeCloseTo(mode.decay, digits + 2)
    expect(abs(minus(match.amplitude, mode.amplitude))).toBeCloseTo(0, digits)
    expect(match.error).toBeCloseTo(0, digits)
  }
})

it("tells apart two modes that a Fourier transform would merge", async () => {
  const twins = [0.2, 0.201].map((frequency) => ({ amplitude: real(1), frequency, decay: 0 }))
  const found = await hsolve(signalOf(twins, 60), 0.1, 0.3, 0)
  expect(found.map(({ frequency }) => frequency)).toEqual([expect.closeTo(0.2, 9), expect.closeTo(0.201, 9)])
})

it("copes with silence, one sample, one basis function and a NaN", async () => {
  expect(
    await hsolve(
      list(20, () => real(0)),
      0,
      0.5,
      4,
    ),
  ).toEqual([])
  expect(await hsolve([real(1)], 0, 0.5, 4)).toEqual([])
  const [only] = await hsolve(signalOf([modes[12]!], 20), 0, 0.2, 1)
  expect(only!.frequency).toBeCloseTo(modes[12]!.frequency, 12)
  expect(await exception("harminv.hsolve", tuple([real(NaN)], tuple(0, 1), null))).toBe(
    "bad harminv function call",
  )
})

it.each([1e-12, 1e12, 1e-290, 1e290])("scales only the amplitudes with the signal, by %f", async (unit) => {
  const weak = { ...modes[14]!, amplitude: real(1e-4) }
  const given = [modes[11]!, weak]
  const found = await hsolve(
    signalOf(given, 40).map((z) => scaled(z, unit)),
    0,
    0.25,
    0,
  )
  expect(found).toHaveLength(2)
  given.forEach(({ amplitude, frequency, decay }, k) => {
    expect(found[k]).toMatchObject({
      frequency: expect.closeTo(frequency, 10),
      decay: expect.closeTo(decay, 10),
    })
    expect(abs(minus(scaled(found[k]!.amplitude, 1 / unit), amplitude))).toBeLessThan(1e-8 * abs(amplitude))
  })
})

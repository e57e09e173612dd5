import { describe, expect, it } from "@effect/vitest"
import { draws, list, worst } from "../numbers.js"
import { powerOfTen } from "../sampled.js"
import { jacobianOf, type Problem, rescaled, search } from "./systems.js"

const { exp, sin } = Math

type Model = (parameters: ReadonlyArray<number>, t: number) => number

const fitting = (
  model: Model,
  truth: ReadonlyArray<number>,
  start: ReadonlyArray<number>,
  first = 0,
  last = 1,
) => {
  const times = list(20, (k) => first + ((last - first) * k) / 19)
  return {
    f: (x: ReadonlyArray<number>) => times.map((t) => model(x, t)),
    start,
    targets: times.map((t) => model(truth, t)),
  }
}

const errorOf = (found: ReadonlyArray<number>, truth: ReadonlyArray<number>): number =>
  worst(truth.map((value, j) => found[j]! / value - 1))

const decay: Model = ([a, b], t) => a! * exp(-b! * t)
const bell: Model = ([a, b, c], t) => a! * exp(-(((t - b!) / c!) ** 2))

const noisy: Problem = (() => {
  const model: Model = ([a, b, c, d], t) => a! * exp(-b! * t) + c! * sin(d! * t)
  const [exact, draw] = [fitting(model, [500, 2, 3, 1.5], [100, 1, 1, 1.4], 0, 6), draws(4)]
  return { ...exact, targets: exact.targets.map((value) => value + draw() / 10) }
})()

describe.each(["lmdif", "lmder"])("%s", (name) => {
  it.each<readonly [string, Model, ReadonlyArray<number>, ReadonlyArray<number>]>([
    ["a large decay", decay, [5e6, 2], [1, 1]],
    ["a vast decay from zero", decay, [1e20, 2], [0, 0]],
    ["a tiny decay", decay, [1e-12, 2], [1, 1]],
    ["a line through large values", ([a, b], t) => a! + b! * t, [3e9, 2e8], [1, 1]],
    ["a large saturation", ([a, b], t) => a! * (1 - exp(-b! * t)), [1e9, 3], [1, 1]],
    ["a large logistic curve", ([a, b, c], t) => a! / (1 + exp(-b! * (t - c!))), [1e9, 8, 0.4], [1, 1, 1]],
  ])("fits %s", (_, model, truth, start) => {
    expect(errorOf(search(name, fitting(model, truth, start)), truth)).toBeLessThan(1e-9)
  })

  it("fits noisy data, to where the gradient vanishes", () => {
    const x = search(name, noisy)
    const [outputs, slopes] = [noisy.f(x), jacobianOf(noisy.f, x)]
    const gradient = x.map((_, j) =>
      outputs.reduce((sum, y, i) => sum + (y - noisy.targets![i]!) * slopes[i]![j]!, 0),
    )
    expect(worst(gradient)).toBeLessThan(1e-7)
    expect(x[0]! / 500).toBeCloseTo(1, 2)
  })

  it("finds the same fit in any units", () => {
    const [fit, draw] = [search(name, noisy), draws(12)]
    for (let run = 0; run < 12; run++) {
      const [units, weight] = [fit.map(() => powerOfTen(draw)), powerOfTen(draw)]
      const found = search(
        name,
        rescaled(
          noisy,
          units,
          list(20, () => weight),
        ),
      )
      expect(
        errorOf(
          found,
          fit.map((value, j) => value * units[j]!),
        ),
      ).toBeLessThan(1e-8)
    }
  })

  it("finds the least of cosh x from afar", () => {
    expect(search(name, { f: ([x]) => [Math.cosh(x!)], start: [50] })).toEqual([expect.closeTo(0, 5)])
  })
})

it("lmdif fits a narrow peak at a Unix time", () => {
  const [a, b, c] = search(
    "lmdif",
    fitting(bell, [5, 1.7e9 + 300, 50], [1, 1.7e9 + 250, 100], 1.7e9, 1.7e9 + 600),
  )
  expect(errorOf([a!, b! - 1.7e9, Math.abs(c!)], [5, 300, 50])).toBeLessThan(1e-8)
})

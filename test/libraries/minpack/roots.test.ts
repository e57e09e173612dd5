/** The searches for roots of both `minpack` and `kinsol`. */
import { describe, expect, it } from "@effect/vitest"
import { draws, list, worst } from "../numbers.js"
import { powerOfTen } from "../sampled.js"
import { type Equations, rescaled, roots, search } from "./systems.js"

const { abs, cosh, exp, log, sin } = Math

const solvers = [
  "hybrd",
  "hybrj",
  ...["dense", "gmres", "bicgs", "tfqmr"].flatMap((l) => [`ud_${l}`, `uj_${l}`]),
]

describe.each(solvers)("%s", (name) => {
  it.each(roots)("solves %s", (_, f, start) => {
    expect(worst(f(search(name, { f, start })))).toBeLessThan(1e-12)
  })

  it("finds the same root in any units", () => {
    const draw = draws(11)
    for (const [title, f, start] of roots.filter(([title]) =>
      /Rosenbrock|badly|helical|arct|logar/.test(title),
    )) {
      const root = search(name, { f, start })
      for (let run = 0; run < 3; run++) {
        const [units, weights] = [start.map(() => powerOfTen(draw)), start.map(() => powerOfTen(draw))]
        const found = search(name, rescaled({ f, start }, units, weights))
        const errors = root.map((value, j) => (found[j]! / units[j]! - value) / (abs(value) + 1e-3))
        expect(worst(errors), title).toBeLessThan(1e-9)
      }
    }
  })
})

describe.each(["hybrd", "ud_dense", "cd_gmres"])("%s", (name) => {
  it.each<
    readonly [string, (x: number) => number, start: number, target: number, root: number, digits: number]
  >([
    ["x = 1e9", (x) => x, 1, 1e9, 1e9, 13],
    ["x - 1e30 = 0", (x) => x - 1e30, 1, 0, 1e30, 13],
    ["x² = 1e10", (x) => x * x, 1, 1e10, 1e5, 13],
    ["x² = 1e-40", (x) => x * x, 1, 1e-40, 1e-20, 13],
    ["x² = 4 from 0", (x) => x * x, 0, 4, 2, 13],
    ["exp x = 1e100", exp, 1, 1e100, 100 * Math.LN10, 13],
    ["log x = -27", log, 1, -27, exp(-27), 12],
    ["a function whose terms cancel", (x) => (exp(x) - 1) / 3, 1, 1e-7, Math.log1p(3e-7), 8],
    ["a noisy function", (x) => x + 1e-9 * sin(1e15 * x), 3, 1, 1, 8],
    ["a function of single precision", (x) => Math.fround(x * x), 3, 2, Math.SQRT2, 6],
    ["a double root that rounding hides", (x) => x * x - 0.2 * x + 0.1 * 0.1, 1, 0, 0.1, 6],
  ])("solves %s", (_, g, start, target, root, digits) => {
    const [x] = search(name, { f: ([v]) => [g(v!)], start: [start], targets: [target] })
    expect(x! / root).toBeCloseTo(1, digits)
  })

  it("reaches a multiple root at zero", () => {
    expect(search(name, { f: ([x]) => [x! ** 3], start: [1] })).toEqual([0])
  })

  it("solves one large equation beside a small one", () => {
    const found = search(name, { f: ([x, y]) => [x! + y! - 1e15, x! - y!], start: [1, 1] })
    expect(found.map((value) => value / 5e14)).toEqual([expect.closeTo(1, 13), expect.closeTo(1, 13)])
  })

  it.each<readonly [string, Equations, ReadonlyArray<number>]>([
    ["cosh x", ([x]) => [cosh(x!)], [50]],
    ["an asymptote", ([x]) => [exp(-x!)], [600]],
    ["a minimum of 1e-20", ([x]) => [x! ** 2 + 1e-20], [1]],
    ["a small function", ([x]) => [1e-15 * (x! ** 2 + 1)], [3]],
    ["a minimum far from zero", ([x]) => [(x! - 1e9) ** 2 + 1], [1]],
    ["a wave far from zero", ([x]) => [sin(x!) + 2], [1e9]],
    ["a corner", ([x]) => [abs(x! - 1) + 1e-9], [3]],
    ["a jump over zero", ([x]) => [x! > 1 ? x! : x! - 2], [3]],
    ["parallel lines", ([x, y]) => [x! + y! - 1, x! + y! - 1.000001], [1, 2]],
    ["a small equation beside a large one", ([x, y]) => [1e12 * (x! - 1), 1e-12 * (y! ** 2 + 1)], [3, 2]],
  ])("finds no root of %s", (_, f, start) => {
    expect(search(name, { f, start })).toEqual([])
  })
})

it.each(["hybrd", "ud_dense", "ud_gmres", "ud_bicgs", "ud_tfqmr"])(
  "%s solves a boundary problem with one Jacobian",
  (name) => {
    const [n, h] = [200, 1 / 201]
    let evaluations = 0
    const f: Equations = (x) => {
      evaluations++
      return x.map(
        (v, i) => 2 * v - (x[i - 1] ?? 0) - (x[i + 1] ?? 0) + (h * h * (v + (i + 1) * h + 1) ** 3) / 2,
      )
    }
    const found = search(name, { f, start: list(n, (i) => (i + 1) * h * ((i + 1) * h - 1)) })
    // The differential equation has the solution 2 / (2 - t) - t - 1.
    expect(worst(list(n, (i) => found[i]! - (2 / (2 - (i + 1) * h) - (i + 1) * h - 1)))).toBeLessThan(h * h)
    expect(worst(f(found))).toBeLessThan(1e-15)
    expect(evaluations).toBeLessThan(2 * n)
  },
)

import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Random from "effect/Random"
import { fromIterable, join, natural, type Tree, toNatural, unit } from "../../../src/tree/Tree.js"
import { functions } from "../../../src/libraries/mtwist/library.js"
import { listOfDouble } from "../../../src/libraries/values.js"
import { caller, doublesOf } from "../calling.js"

const mtwist = caller(functions)

const DRAWS = 4000

const draws = (name: string, argument: Tree, seed = 1): Array<Tree> =>
  Effect.replicateEffect(mtwist.effect(name, argument), DRAWS).pipe(
    Effect.withRandom(Random.make(seed)),
    Effect.runSync,
  )

const bigNumber = (tree: Tree): bigint => Option.getOrThrow(toNatural(tree))
const number = (tree: Tree): number => Number(bigNumber(tree))
const doubles = (...values: Array<number>): Tree => fromIterable(values.map((x) => listOfDouble(x)))

/** Every outcome is an index of the weights, and each occurs within four standard deviations of its share. */
const expectDistribution = (outcomes: ReadonlyArray<number>, weights: ReadonlyArray<number>) => {
  const total = weights.reduce((a, b) => a + b)
  expect(outcomes.filter((outcome) => weights[outcome] === undefined)).toEqual([])
  weights.forEach((weight, index) => {
    const p = weight / total
    const count = outcomes.filter((outcome) => outcome === index).length
    expect(Math.abs(count - DRAWS * p)).toBeLessThanOrEqual(4 * Math.sqrt(DRAWS * p * (1 - p)))
  })
}

const evenly = (count: number): Array<number> => Array<number>(count).fill(1)

/** A pointer's turns, from the root, as binary digits with 1 for a tail. */
const turnsOf = (pointer: Tree): string => {
  let turns = ""
  for (let rest = pointer!; rest !== unit; rest = (rest.head ?? rest.tail)!)
    turns += rest.head === null ? "1" : "0"
  return turns
}

describe("distributions", () => {
  it.each([0, 0.2, 1])("bern is true with probability %d", (p) => {
    expectDistribution(
      draws("bern", listOfDouble(p)).map((tree) => (tree === unit ? 1 : 0)),
      [1 - p, p],
    )
  })

  it("bern of nil is a fair coin", () => {
    expectDistribution(
      draws("bern", null).map((tree) => (tree === unit ? 1 : 0)),
      evenly(2),
    )
  })

  it.each([
    [1, null],
    [-6, listOfDouble(-6)],
  ])("u_cont is uniform between 0 and %d", (range, argument) => {
    expectDistribution(
      draws("u_cont", argument).map((x) => Math.floor((8 * doublesOf(x)[0]!) / range)),
      evenly(8),
    )
  })

  it("u_disc is uniform below its bound", () => {
    expectDistribution(draws("u_disc", natural(7)).map(number), evenly(7))
    expectDistribution(draws("u_disc", natural(1)).map(number), [1])
  })

  it("u_disc is uniform in the high and the low bits of a wide bound, and of 64 bits for nil", () => {
    const wide = draws("u_disc", natural(3n << 62n)).map(bigNumber)
    expectDistribution(
      wide.map((n) => Number(n >> 62n)),
      evenly(3),
    )
    expectDistribution(
      wide.map((n) => Number(n & 3n)),
      evenly(4),
    )
    expectDistribution(
      draws("u_disc", null).map((n) => Number(bigNumber(n) >> 61n)),
      evenly(8),
    )
  })

  it("u_enum draws each item equally", () => {
    expectDistribution(draws("u_enum", fromIterable([2, 0, 1, 2].map(natural))).map(number), [1, 1, 2])
  })

  it("w_disc and w_enum follow weights that need not sum to 1", () => {
    const weights = [5, 0.5, 2, 1, 1.5]
    expectDistribution(draws("w_disc", doubles(...weights)).map(number), weights)
    const pairs = weights.map((weight, index) => join(natural(4 - index), listOfDouble(weight)))
    expectDistribution(draws("w_enum", fromIterable(pairs)).map(number), weights.toReversed())
  })

  it("w_disc follows weights whose sum is too great for a double", () => {
    expectDistribution(draws("w_disc", doubles(1e308, 1e308, 1e308)).map(number), evenly(3))
  })

  it.each([
    [5, 5],
    [0, 8],
  ])("u_path of depth 3 and width %d draws from the first %d leaves", (width, leaves) => {
    const paths = draws("u_path", join(natural(3), natural(width))).map(turnsOf)
    expect(new Set(paths.map((turns) => turns.length))).toEqual(new Set([3]))
    expectDistribution(
      paths.map((turns) => Number.parseInt(turns, 2)),
      evenly(leaves),
    )
  })
})

it("repeats under the same seed, and not under another", () => {
  const run = (seed: number) => draws("u_disc", natural(1000), seed).map(number)
  expect(run(1)).toEqual(run(1))
  expect(run(1)).not.toEqual(run(2))
})

it.each<[string, string, Tree]>([
  ["bern", "bad mtwist specification", listOfDouble(1.5)],
  ["bern", "bad mtwist specification", listOfDouble(NaN)],
  ["bern", "invalid value", unit],
  ["u_cont", "bad mtwist specification", listOfDouble(0)],
  ["u_enum", "draw from empty list", null],
  ["w_disc", "draw from empty list", null],
  ["w_disc", "bad mtwist specification", doubles(1, -1)],
  ["w_disc", "bad mtwist specification", doubles(1, 0)],
  ["w_disc", "missing value", unit],
  ["w_enum", "draw from empty list", unit],
  ["w_enum", "bad mtwist specification", fromIterable([join(null, listOfDouble(1)), null])],
  ["u_path", "bad mtwist specification", null],
  ["u_path", "memory overflow", join(natural(2 ** 50), null)],
])("%s raises %s", (name, message, argument) => {
  expect(mtwist.exception(name, argument)).toBe(message)
})

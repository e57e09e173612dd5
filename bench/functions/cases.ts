/**
 * Times the library's functions, and prints the figures as JSON. `functions.ts` runs this in a new process for each case
 * and each build, so it may use only what every release exports. Its argument names the case.
 */
import { strict as assert } from "node:assert"
import { Code, Codec, FileName, Machine, Matrix, NodeAvram, Text, Tree, Typed } from "avram-effect"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"

/** What a large case reports. */
export interface Large {
  readonly millis: number
  /** The longest time for which the event loop was held up, in milliseconds. */
  readonly stall: number
  /** The peak of the process's resident memory. */
  readonly megabytes: number
}

/** The processor time of this process, in milliseconds. */
const cpuMillis = (): number => {
  const { user, system } = process.cpuUsage()
  return (user + system) / 1000
}

const CALLS = 10_000
const ROUNDS = 7

/** Microseconds of processor time for one call, in the best of several rounds. It checks a result first. */
const perCall = <A, E, R>(call: () => Effect.Effect<A, E, R>, isRight: (result: A) => boolean) =>
  Effect.gen(function* () {
    assert(isRight(yield* call()))
    let best = Infinity
    for (let round = 0; round < ROUNDS; round++) {
      const start = cpuMillis()
      for (let count = 0; count < CALLS; count++) yield* call()
      best = Math.min(best, cpuMillis() - start)
    }
    return (1000 * best) / CALLS
  })

const small = Effect.gen(function* () {
  const text = "the quick brown fox jumps over it"
  const reversed = text.split("").toReversed().join("")
  const vector = Float64Array.from({ length: 16 }, (_, index) => index * 1.37)
  const string = yield* Text.strung(text)
  const list = yield* Matrix.listOfVector(vector)
  const loaded = yield* Machine.load(Code.reverse)
  const typed = yield* Typed.load(Code.reverse, { input: Codec.string, output: Codec.string })
  const hasLength = (length: number) => (tree: Tree.Tree) => Tree.length(tree) === length
  return yield* Effect.all({
    "recoverableStrung, 33 characters": perCall(() => Text.recoverableStrung(text), hasLength(33)),
    "unstrung, 33 characters": perCall(
      () => Text.unstrung(string),
      (result) => result === text,
    ),
    "listOfVector, 16 doubles": perCall(() => Matrix.listOfVector(vector), hasLength(16)),
    "vectorOfList, 16 doubles": perCall(
      () => Matrix.vectorOfList(list, Float64Array),
      (result) => result[15] === vector[15],
    ),
    "pathRepresentation, 5 names": perCall(
      () => FileName.pathRepresentation("usr/local/lib/avm/std.avm"),
      hasLength(5),
    ),
    "a loaded call, reversing 33 characters": perCall(() => loaded(string), hasLength(33)),
    "a typed call, likewise": perCall(
      () => typed(text),
      (result) => result === reversed,
    ),
  })
})

/** Times one run of an effect, and gives its result too. */
const timed = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<readonly [A, Large], E, R> =>
  Effect.gen(function* () {
    const start = cpuMillis()
    let last = { wall: performance.now(), cpu: start }
    let stall = 0
    // Another process can lengthen a gap on the wall clock, and the collector's threads one in processor time.
    const tick = (): void => {
      const now = { wall: performance.now(), cpu: cpuMillis() }
      stall = Math.max(stall, Math.min(now.wall - last.wall, now.cpu - last.cpu))
      last = now
    }
    const timer = setInterval(tick, 1)
    const result = yield* Effect.ensuring(
      effect,
      Effect.sync(() => clearInterval(timer)),
    )
    tick()
    return [
      result,
      { millis: last.cpu - start, stall, megabytes: (process.resourceUsage().maxRSS * 1024) / 1e6 },
    ]
  })

const vectors = Effect.gen(function* () {
  const values = Float64Array.from({ length: 1_000_000 }, (_, index) => index * 1.37)
  const [roots, figures] = yield* Matrix.listOfVector(values).pipe(
    Effect.flatMap((list) => Machine.apply(Code.map(Code.library("math", "sqrt")), list)),
    Effect.flatMap((list) => Matrix.vectorOfList(list, Float64Array)),
    timed,
  )
  assert(values.every((value, index) => roots[index] === Math.sqrt(value)))
  return figures
})

const codec = Effect.gen(function* () {
  const values = Array.from({ length: 100_000 }, (_, index) => index * 1.37)
  const doubles = Codec.list(Codec.double)
  const [again, figures] = yield* Effect.suspend(() => Schema.encode(doubles)(values)).pipe(
    Effect.flatMap((tree) => Schema.decode(doubles)(tree)),
    timed,
  )
  assert.deepEqual(again, values)
  return figures
})

const cases = { small, vectors, codec }

/** What each case prints. */
export type Figures = { readonly [Name in keyof typeof cases]: Effect.Effect.Success<(typeof cases)[Name]> }

const chosen: Effect.Effect<unknown, unknown, Effect.Effect.Context<typeof small>> = cases[
  process.argv.at(-1) as keyof Figures
]
console.log(JSON.stringify(await Effect.runPromise(Effect.provide(chosen, NodeAvram.layer))))

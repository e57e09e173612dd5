import { FileSystem } from "@effect/platform/FileSystem"
import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Option from "effect/Option"
import * as Code from "../../src/code/Code.js"
import * as ByteChannel from "../../src/files/ByteChannel.js"
import * as Parameters from "../../src/files/Parameters.js"
import { CodeCache, type Recall } from "../../src/files/parameters/codeCache.js"
import * as RawFile from "../../src/files/RawFile.js"
import * as Libraries from "../../src/libraries/Libraries.js"
import * as ImageCache from "../../src/machine/ImageCache.js"
import { defaultTuning, type Settings, Tuning } from "../../src/machine/interpreter/tuning.js"
import * as Library from "../../src/machine/Library.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Metered from "../../src/machine/Metered.js"
import * as Profile from "../../src/machine/Profile.js"
import * as Limits from "../../src/services/Limits.js"
import * as Version from "../../src/services/Version.js"
import * as Testing from "../../src/testing/Testing.js"
import * as Tree from "../../src/tree/Tree.js"
import { avram } from "../cli/inMemory.js"
import { string } from "../support/trees.js"
import { checkInvariants } from "./invariants.js"
import { agree, model, outcomeOf } from "./model.js"
import { generator } from "./randomPrograms.js"

const { compose, constant, couple, identity, left, library, map, reverse, right } = Code

/** Thresholds at which small programs make images. */
const eager = { worthRemembering: 0, worthCarrying: 0, worthSaving: 1 }
const hot = { hotAt: 1, minUnitSize: 0, firstCapacity: 1 << 16 }

const test = (
  name: string,
  body: () => Effect.Effect<unknown, unknown, Testing.Services>,
  tuning?: Partial<Settings>,
) =>
  it.live(name, () =>
    body().pipe(
      Effect.provideService(Tuning, {
        ...defaultTuning,
        ...eager,
        window: 4096,
        inspect: checkInvariants,
        ...tuning,
      }),
      Effect.provide(Testing.layer()),
    ),
  )

/** One start of an application: it loads the program under a cache of its own, and applies it to each argument. */
const start = (program: Tree.Tree, args: ReadonlyArray<Tree.Tree>, options?: ImageCache.Options) =>
  Effect.flatMap(Machine.load(program), (apply) => Effect.forEach(args, (x) => outcomeOf(apply(x)))).pipe(
    Profile.gather,
    Effect.flatMap(({ exit, entries }) => Effect.map(exit, (outcomes) => ({ outcomes, entries }))),
    Effect.provide(ImageCache.layer("/cache", options)),
  )

/** The steps that the machine really took, which a remembered call saves. */
const stepsOf = (program: Tree.Tree, argument: Tree.Tree, options?: ImageCache.Options) =>
  Effect.gen(function* () {
    let steps = 0
    const inspect: Settings["inspect"] = (heap) => void (steps = heap.steps)
    const tuning = { ...(yield* Tuning), window: 64, inspect }
    yield* Effect.provideService(start(program, [argument], options), Tuning, tuning)
    return steps
  })

const images = Effect.flatMap(FileSystem, (fs) => fs.readDirectory("/cache")).pipe(
  Effect.map((names) => names.map((name) => `/cache/${name}`)),
  Effect.orElseSucceed((): Array<string> => []),
)
const onlyImage = Effect.map(images, (paths) => (expect(paths).toHaveLength(1), paths[0]!))

const numbers = (from: number, count = 300) =>
  Tree.fromIterable(Array.from({ length: count }, (_, at) => Tree.natural(from + at)))
const mirror = map(compose(reverse, reverse))
/** Some costly work on the head of its argument, and a little on the tail. */
const learner = couple(compose(mirror, left), compose(mirror, right))
const COLD = 900
const WARM = 200
const job = (id: number) => Tree.join(numbers(0), numbers(1000 + id, 3))

test(
  "a later start skips the calls that an earlier one remembered, and learns too little to write",
  () =>
    Effect.gen(function* () {
      const fs = yield* FileSystem
      expect(yield* stepsOf(learner, job(1))).toBeGreaterThan(COLD)
      const path = yield* onlyImage
      const { ino, mode } = yield* fs.stat(path)
      expect([mode & 0o777, (yield* fs.stat("/cache")).mode & 0o777]).toEqual([0o600, 0o700])
      expect(yield* stepsOf(learner, job(2))).toBeLessThan(WARM)
      expect((yield* fs.stat(path)).ino).toEqual(ino)
    }),
  { worthSaving: 500 },
)

for (const [name, tuning] of Object.entries({
  "the interpreter": { hotAt: 0x7000, window: 16 },
  "generated code": { ...hot, window: 60 },
  "a machine that sweeps often": { window: 30, minSweep: 200 },
}))
  test(
    `random programs give the model's answers from an image, in ${name}`,
    () =>
      Effect.gen(function* () {
        const runs = Number(process.env.AVRAM_PROPERTY_RUNS ?? 10)
        let saved = 0
        for (let seed = 0; seed < runs; seed++) {
          const random = generator(seed)
          const program = map(random.program(2 + random.below(4)))
          const items = Array.from({ length: 5 }, () => random.data(3))
          const args = items
            .map((_, at) => Tree.fromIterable(items.slice(at, at + 2)))
            .filter((x) => model(program, x))
          for (const some of [args.slice(0, 3), args.slice(1), args]) {
            const { outcomes } = yield* start(program, some)
            if (!some.every((x, at) => agree(model(program, x)!, outcomes[at]!))) expect.fail(`seed ${seed}`)
          }
          saved += (yield* images).length
          yield* Effect.flatMap(FileSystem, (fs) => fs.remove("/cache", { recursive: true, force: true }))
        }
        expect(saved).toBeGreaterThan(runs / 5)
      }),
    tuning,
  )

describe("an image is ignored", () => {
  test(
    "if it is damaged at random, cut short or extended",
    () =>
      Effect.gen(function* () {
        const fs = yield* FileSystem
        const { outcomes } = yield* start(learner, [job(1)])
        const path = yield* onlyImage
        const sound = yield* fs.readFile(path)
        const random = generator(7)
        for (let round = 0; round < 30; round++) {
          let damaged = sound.slice()
          // The header is small, so it gets a share of its own.
          const somewhere = () => random.below(round % 2 === 0 ? sound.length : 32)
          if (round % 6 === 4) damaged = damaged.subarray(0, round === 4 ? 0 : somewhere() & ~3)
          else if (round % 6 === 5) damaged = new Uint8Array([...sound, 0, 0, 0, 0])
          else if (round % 6 === 3) damaged.fill(0xaa, somewhere())
          else damaged[somewhere()]! ^= 1 << random.below(8)
          yield* fs.writeFile(path, damaged)
          const again = yield* start(learner, [job(1)])
          expect(agree(outcomes[0]!, again.outcomes[0]!)).toBe(true)
          // The run started cold, and so wrote the same image again.
          expect(Buffer.compare(yield* fs.readFile(path), sound)).toBe(0)
        }
      }),
    { inspect: () => {} },
  )

  const others = {
    "another program": start(couple(compose(mirror, left), right), [job(1)]),
    "another version": Effect.provide(start(learner, [job(1)]), Version.layerEmulating("0.0.0")),
    "other limits": Effect.provide(start(learner, [job(1)]), Limits.layer({ recursionDepth: 1e6 })),
  }
  for (const [other, making] of Object.entries(others))
    test(`if it was made for ${other}, even under this one's name`, () =>
      Effect.gen(function* () {
        const fs = yield* FileSystem
        yield* making
        const foreign = yield* onlyImage
        expect(yield* stepsOf(learner, job(1))).toBeGreaterThan(COLD)
        yield* fs.rename(foreign, (yield* images).find((path) => path !== foreign)!)
        expect(yield* stepsOf(learner, job(1))).toBeGreaterThan(COLD)
      }))

  test("if others can write it, or someone else owns it", () =>
    Effect.gen(function* () {
      const fs = yield* FileSystem
      yield* start(learner, [job(1)])
      yield* fs.chmod(yield* onlyImage, 0o620)
      expect(yield* stepsOf(learner, job(1))).toBeGreaterThan(COLD)
      const open: FileSystem["open"] = (...given) =>
        Effect.map(fs.open(...given), (file) =>
          Object.create(file, {
            stat: { value: Effect.map(file.stat, (info) => ({ ...info, uid: Option.some(7) })) },
          }),
        )
      const asStranger = Effect.provideService(stepsOf(learner, job(1)), FileSystem, { ...fs, open })
      expect(yield* asStranger).toBeGreaterThan(COLD)
      expect(yield* stepsOf(learner, job(1))).toBeLessThan(WARM)
    }))

  test("if it cannot be written, and no part of it is left", () =>
    Effect.gen(function* () {
      yield* Testing.inject({ kind: "NoSpace" })
      expect((yield* start(learner, [job(1)])).outcomes).toMatchObject([{ value: expect.anything() }])
      expect(yield* Testing.files).toEqual({})
    }))

  test("by a metered call", () =>
    Effect.gen(function* () {
      const metered = Metered.apply(learner, job(1), { steps: Infinity })
      const { steps } = yield* metered
      yield* Effect.provide(Machine.apply(learner, job(1)), ImageCache.layer("/cache"))
      yield* onlyImage
      expect(yield* Effect.provide(metered, ImageCache.layer("/cache"))).toMatchObject({ steps })
    }))
})

describe("a code file", () => {
  const bulky = (id: number) => compose(left, couple(learner, constant(numbers(id * 2 ** 40, 900))))
  const save = (program: Tree.Tree) => ByteChannel.writeFile("/p.avm", (sink) => RawFile.write(sink, program))
  /** Reads the file and runs it in one start, and says whether the file had to be decoded. */
  const runFile = Effect.gen(function* () {
    let wasDecoded = false
    const recall = yield* CodeCache
    const watched: Recall = (bytes, decode) =>
      recall(
        bytes,
        Effect.tap(decode, () => (wasDecoded = true)),
      )
    const program = yield* Effect.provideService(Parameters.loadCode("/p"), CodeCache, watched)
    expect(Tree.equals(yield* Machine.apply(program, job(1)), job(1))).toBe(true)
    return { wasDecoded, program }
  }).pipe(Effect.provide(ImageCache.layer("/cache")))

  test("is decoded only once, and again when it changes, even if its old image has the new one's name", () =>
    Effect.gen(function* () {
      const fs = yield* FileSystem
      const outcome = (id: number) =>
        Effect.map(runFile, ({ wasDecoded, program }) => [wasDecoded, Tree.equals(program, bulky(id))])
      yield* save(bulky(1))
      expect([yield* outcome(1), yield* outcome(1)]).toEqual([
        [true, true],
        [false, true],
      ])
      const old = yield* onlyImage
      yield* save(bulky(2))
      expect(yield* outcome(2)).toEqual([true, true])
      yield* fs.rename(old, (yield* images).find((path) => path !== old)!)
      expect([yield* outcome(2), yield* outcome(2)]).toEqual([
        [true, true],
        [false, true],
      ])
    }))

  test("gives its program, but not its calls, to another version", () =>
    Effect.gen(function* () {
      const emulated = Code.map(Code.version)
      yield* save(compose(left, couple(emulated, constant(numbers(2 ** 40, 900)))))
      const answer = Effect.flatMap(Parameters.loadCode("/p"), (program) =>
        Machine.apply(program, numbers(0)),
      ).pipe(
        Effect.map((result) => Code.showData(result!.head)),
        Effect.provide(ImageCache.layer("/cache")),
      )
      expect(yield* answer).toBe("<'0.13.0'>")
      yield* onlyImage
      expect(yield* Effect.provide(answer, Version.layerEmulating("0.1.0"))).toBe("<'0.1.0'>")
    }))
})

describe("an image holds", () => {
  for (const [tier, tuning] of Object.entries({ interpreted: {}, generated: hot }))
    test(
      `no call that used a built-in library, which a later run may lack (${tier})`,
      () =>
        Effect.gen(function* () {
          const roots = map(compose(library("math", "sqrt"), constant(string("\0\0\0\0\0\0\x10@"))))
          // The first map is remembered. The second contains it as a hit, and the last uses no library.
          const program = couple(roots, couple(compose(map(roots), couple(identity, constant(null))), mirror))
          yield* start(program, [numbers(0), numbers(0), numbers(5)])
          yield* onlyImage
          for (const x of [numbers(0), numbers(5)]) {
            const without = Effect.provide(start(program, [x]), Library.layerOnly(Libraries.complex))
            expect((yield* without).outcomes[0]).not.toHaveProperty("value")
          }
        }),
      tuning,
    )

  test("no random draw", () =>
    Effect.gen(function* () {
      const program = couple(mirror, map(compose(library("mtwist", "u_disc"), constant(Tree.natural(1e9)))))
      const [first, second] = [yield* start(program, [numbers(0)]), yield* start(program, [numbers(0)])]
      yield* onlyImage
      expect(agree(first.outcomes[0]!, second.outcomes[0]!)).toBe(false)
    }))

  test("nothing from an application's own library, even as the argument of a pure call", () =>
    Effect.gen(function* () {
      const fs = yield* FileSystem
      const program = compose(mirror, compose(library("own", "secret"), mirror))
      const imageWhenSecretIs = Effect.fnUntraced(function* (secret: Tree.Tree) {
        const own = Library.make("own", { secret: Library.pure(() => Either.right(secret)) })
        yield* Effect.provide(start(program, [numbers(0)]), Library.layer(own))
        const path = yield* onlyImage
        return yield* Effect.zipLeft(fs.readFile(path), fs.remove(path))
      })
      const [first, second] = [
        yield* imageWhenSecretIs(numbers(5000)),
        yield* imageWhenSecretIs(numbers(9000)),
      ]
      expect(Buffer.compare(first, second)).toBe(0)
    }))

  test("no call with a profile in it", () =>
    Effect.gen(function* () {
      const program = map(Code.profile(compose(reverse, reverse), "inner"))
      yield* Effect.provide(Machine.apply(program, numbers(0)), ImageCache.layer("/cache"))
      for (let run = 0; run < 2; run++) {
        const { entries } = yield* start(program, [numbers(0)])
        expect(entries.map(({ invocations }) => invocations)).toContain(300)
      }
    }))
})

describe("over many runs", () => {
  const sizes = Effect.flatMap(FileSystem, (fs) =>
    Effect.flatMap(
      images,
      Effect.forEach((path) => Effect.map(fs.stat(path), ({ size }) => Number(size))),
    ),
  )
  const withOwnPart = (id: number) => Tree.join(numbers(0), numbers(2 ** 20 + 1024 * id))

  test("an image keeps what each run uses, and does not grow with what only one did", () =>
    Effect.gen(function* () {
      const seen: Array<number> = []
      for (let run = 0; run < 10; run++) {
        yield* start(learner, [withOwnPart(run)])
        seen.push(...(yield* sizes))
      }
      expect(seen[9]).toBeLessThan(1.1 * seen[4]!)
      expect(yield* stepsOf(learner, job(1))).toBeLessThan(WARM)
    }))

  test("an image stays within its bound, by dropping its oldest calls", () =>
    Effect.gen(function* () {
      yield* start(learner, [withOwnPart(0)])
      const imageSize = 1.2 * (yield* sizes)[0]!
      for (let run = 1; run < 4; run++) yield* start(learner, [withOwnPart(run)], { imageSize })
      expect((yield* sizes)[0]).toBeLessThanOrEqual(imageSize)
      expect(yield* stepsOf(learner, withOwnPart(3), { imageSize })).toBeLessThan(WARM)
    }))

  test("the folder stays within its bound, and keeps the files that are not images", () =>
    Effect.gen(function* () {
      const fs = yield* FileSystem
      const variant = (id: number) => couple(learner, constant(Tree.natural(id)))
      yield* start(variant(0), [job(1)])
      const folderSize = 2.5 * (yield* sizes)[0]!
      yield* fs.writeFileString("/cache/notes.txt", "mine")
      for (let id = 1; id < 6; id++) yield* start(variant(id), [job(1)], { folderSize })
      expect(yield* images).toHaveLength(3)
      expect(yield* fs.readFileString("/cache/notes.txt")).toBe("mine")
      expect(yield* stepsOf(variant(5), job(1))).toBeLessThan(WARM)
    }))

  test(
    "starts that share a folder at once all give the right answer, and leave one sound image",
    () =>
      Effect.gen(function* () {
        const jobs = Array.from({ length: 8 }, (_, id) => withOwnPart(id))
        const runs = yield* Effect.forEach(jobs, (x) => start(learner, [x]), { concurrency: 4 })
        expect(runs.every(({ outcomes }, at) => agree({ value: jobs[at]! }, outcomes[0]!))).toBe(true)
        yield* onlyImage
        expect(yield* stepsOf(learner, job(1))).toBeLessThan(WARM)
      }),
    { yieldsAtEveryPause: true },
  )
})

it("the command writes an image only where AVRAM_CACHE names a folder", async () => {
  const args = ["--code=map(compose(reverse, map(compose(reverse, reverse))))"]
  const stdin = Array.from({ length: 150 }, (_, line) => `${line}${"-".repeat(2000)}\n`).join("")
  const plain = await avram({ args, stdin })
  const cached = await avram({ args, stdin, env: { AVRAM_CACHE: "cache" } })
  expect([plain.exit, plain.files, cached.stdout === plain.stdout]).toEqual([0, {}, true])
  expect(Object.keys(cached.files)).toEqual([expect.stringMatching(/^cache\/\w+\.image$/)])
})

// A pipeline that recovers from each of its errors by tag, so that one bad job does not stop the rest:
//   node scripts/run.mjs examples/recovery.ts
import { Code, Limits, Machine, Text, Version } from "avram-effect"
import { Console, Effect, Layer, Stream } from "effect"

const { cat, couple, compose, identity, iterate, left, reverse, right } = Code

const jobs = [
  { program: reverse, input: "stressed" },
  { program: left, input: "" }, // nil has no head
  { program: couple(identity, right), input: "ab" }, // its first item is a string, not a character
  { program: iterate(identity, compose(cat, couple(identity, identity))), input: "more" }, // doubles for ever
  { program: iterate(identity, identity), input: "again" }, // never ends
]

const run = (job: (typeof jobs)[number]): Effect.Effect<string, never, Version.Version> =>
  Text.strung(job.input).pipe(
    Effect.flatMap((argument) => Machine.apply(job.program, argument)),
    Effect.flatMap(Text.unstrung),
    Effect.timeout("1 second"),
    // Leave out any one of these, and the `never` above no longer type-checks.
    Effect.catchTags({
      UncaughtException: ({ message }) => Effect.succeed(`the program said: ${message}`),
      InvalidTextFormat: ({ index }) => Effect.succeed(`item ${index} of the result is no character`),
      MemoryOverflow: ({ limit }) => Effect.succeed(`over the ${limit} limit`),
      TimeoutException: () => Effect.succeed("out of time"),
    }),
  )

await Stream.fromIterable(jobs).pipe(
  Stream.mapEffect(run),
  Stream.runForEach(Console.log),
  Effect.provide(Layer.merge(Version.layer, Limits.layer({ memory: 16 * 2 ** 20 }))),
  Effect.runPromise,
)

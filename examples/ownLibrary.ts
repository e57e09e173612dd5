// An application adds functions of its own, pure and effectful, for virtual code to call:
//   node scripts/run.mjs examples/ownLibrary.ts
import { Code, Codec, Errors, Library, NodeAvram, Tree, Typed } from "avram-effect"
import { Console, Effect, Either, Ref, Schema } from "effect"

/** Virtual code sees a library's error as an exception with these lines. */
const stringIn = (argument: Tree.Tree) =>
  Either.mapLeft(
    Schema.decodeEither(Codec.string)(argument),
    () => new Errors.LibraryError({ lines: ["a string was expected"] }),
  )

const shout = Library.pure((argument) =>
  Either.map(stringIn(argument), (text) => Schema.encodeSync(Codec.string)(text.toUpperCase())),
)

const nextTicket = (counter: Ref.Ref<number>) =>
  Library.effectful(() =>
    Effect.map(
      Ref.updateAndGet(counter, (count) => count + 1),
      Tree.natural,
    ),
  )

const callInTurn = Typed.make(
  Code.map(Code.couple(Code.library("desk", "ticket"), Code.library("desk", "shout"))),
  { input: Codec.list(Codec.string), output: Codec.list(Codec.pair(Codec.natural, Codec.string)) },
)

const program = Effect.gen(function* () {
  const desk = Library.make("desk", { shout, ticket: nextTicket(yield* Ref.make(0)) })
  // The built-in libraries are still there: a layer adds to them.
  const calls = yield* Effect.provide(callInTurn(["ada", "grace"]), Library.layer(desk))
  for (const [ticket, name] of calls) yield* Console.log(`${ticket}: ${name}`)
})

NodeAvram.runMain(program)

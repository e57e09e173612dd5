// What checkInstallation.sh type-checks and runs in a project that has installed the package.
import { Code, Library, Machine, NodeAvram } from "avram-effect"
import * as Text from "avram-effect/Text"
import { Console, Effect } from "effect"

const reversed: Effect.Effect<string, { readonly _tag: string }, NodeAvram.Services> = Text.strung(
  "hello",
).pipe(
  Effect.flatMap((text) => Machine.apply(Code.reverse, text)),
  Effect.flatMap(Text.unstrung),
)

// @ts-expect-error: this would pass if the package's types had resolved to `any`
export const mistyped: string = Text.strung("hello")

const program = Effect.gen(function* () {
  const libraries = new Set((yield* Library.available).map(({ library }) => library))
  yield* Console.log(yield* reversed, ...libraries)
})

await Effect.runPromise(Effect.provide(program, NodeAvram.layer))

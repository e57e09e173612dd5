/**
 * Finds library functions by name, for two combinators: `library`, which calls one, and `have`, which lists those that
 * exist. A name comes from virtual code as a tree: a list of characters, which are the standard ones whatever version
 * of avram is emulated. `call` is the application of the program that is asking (`interpreter/call.ts`).
 */
import * as Effect from "effect/Effect"
import { toBytes, toText } from "../../bytes/bytes.js"
import { listOfBytes, standardTable } from "../../data/characters.js"
import { LibraryError } from "../../errors/machine.js"
import { fromIterable, join, type Tree } from "../../tree/Tree.js"
import type { Call } from "../interpreter/call.js"
import { entriesOf, type Functions, type Library, type LibraryFunction } from "../library/definition.js"

/** A program can build a name of any length. One with more bytes than this is not read, and matches nothing. */
const LONGEST_NAME = 1 << 14

/** The string that a tree spells, if it is one. */
const nameOf = (tree: Tree): string | undefined => {
  const codes: Array<number> = []
  for (let rest = tree; rest !== null; rest = rest.tail) {
    const code = standardTable().codeOf(rest.head)
    if (code < 0 || codes.push(code) > LONGEST_NAME) return undefined
  }
  return toText(Uint8Array.from(codes))
}

const treeOf = (name: string): Tree => listOfBytes(toBytes(name), standardTable())

/** Loads a library. If that fails, the call remembers the failure, so a loop does not try again at every turn. */
const functionsOf = (call: Call, library: Library): Effect.Effect<Functions, LibraryError> =>
  call.failures?.get(library) ??
  Effect.tapError(library.functions, (error) =>
    Effect.succeed((call.failures ??= new Map()).set(library, error)),
  )

/** The function that a `library` combinator names. */
export const find = (
  libraries: ReadonlyArray<Library>,
  call: Call,
  libraryName: Tree,
  functionName: Tree,
): Effect.Effect<LibraryFunction, LibraryError> => {
  const [wanted, name] = [nameOf(libraryName), nameOf(functionName)]
  const library = libraries.find((candidate) => candidate.name === wanted)
  if (library === undefined) return Effect.fail(new LibraryError({ lines: ["unrecognized library"] }))
  return Effect.flatMap(functionsOf(call, library), (functions) => {
    const entry = entriesOf(functions).find(([candidate]) => candidate === name)
    return entry === undefined
      ? Effect.fail(
          new LibraryError({ lines: [`unrecognized ${library.title ?? library.name} function name`] }),
        )
      : Effect.succeed(entry[1])
  })
}

/** The result of `have`: a list of the pairs `(library, function)` that match two names, where `*` matches any. */
export const have = (
  libraries: ReadonlyArray<Library>,
  call: Call,
  libraryName: Tree,
  functionName: Tree,
): Effect.Effect<Tree> =>
  Effect.gen(function* () {
    const [wanted, name] = [nameOf(libraryName), nameOf(functionName)]
    const found: Array<Tree> = []
    for (const library of libraries) {
      if (wanted !== "*" && wanted !== library.name) continue
      const functions = yield* Effect.orElseSucceed(functionsOf(call, library), () => [])
      const names = entriesOf(functions).map(([each]) => each)
      // A library may list a name twice. `*` shows both, as in the C avram, and the name itself matches once.
      for (const match of name === "*" ? names : new Set(names.filter((each) => each === name)))
        found.push(join(treeOf(library.name), treeOf(match)))
    }
    return fromIterable(found)
  })

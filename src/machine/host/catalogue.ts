/** Finds library functions by their names, which are in the standard characters whatever version is emulated. */
import * as Effect from "effect/Effect"
import { standardTable } from "../../data/characters.js"
import { LibraryError } from "../../errors/machine.js"
import { fromIterable, join, type Tree } from "../../tree/Tree.js"
import type { Call } from "../interpreter/call.js"
import { entriesOf, type Functions, type Library, type LibraryFunction } from "../library/definition.js"
import { listOfText, textOfList } from "./messageText.js"

const nameOf = (name: Tree): string | undefined => textOfList(name, standardTable())

const functionsOf = (call: Call, library: Library): Effect.Effect<Functions, LibraryError> =>
  call.failures?.get(library) ??
  Effect.tapError(library.functions, (error) =>
    Effect.succeed((call.failures ??= new Map()).set(library, error)),
  )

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
      for (const match of name === "*" ? names : new Set(names.filter((each) => each === name)))
        found.push(join(listOfText(library.name, standardTable()), listOfText(match, standardTable())))
    }
    return fromIterable(found)
  })

/** The combinators that reach outside the machine: `library`, `have` and `interact`. */
import * as Effect from "effect/Effect"
import { standardTable } from "../../data/characters.js"
import { fromIterable, join, type Tree } from "../../tree/Tree.js"
import { type InteractionError, LibraryError, MemoryOverflow } from "../../services/errors/machine.js"
import { converse } from "../../interaction/dialogue.js"
import { PassedOn } from "../library/callBack.js"
import { entriesOf, type Functions, type Library, type LibraryFunction } from "../library/definition.js"
import { Op } from "../../code/forms.js"
import { linesOfText, listOfText, textOfList } from "./messageText.js"
import type { Failure } from "./session.js"
import type { Vm } from "../interpreter/vm.js"

export type Answer =
  | { readonly _tag: "Value" | "Exception"; readonly tree: Tree }
  | { readonly _tag: "Overflow"; readonly limit: MemoryOverflow["limit"] }

type ApplyNested = (program: number, argument: Tree) => Effect.Effect<Tree, Failure>

/** Works out the request in the top frame, which it leaves there. */
export const answerRequest = (vm: Vm, applyNested: ApplyNested): Effect.Effect<Answer> =>
  Effect.match(
    Effect.mapError(perform(vm, applyNested), (error) => (error instanceof PassedOn ? error.cause : error)),
    {
      onSuccess: (tree): Answer => ({ _tag: "Value", tree }),
      onFailure: (error): Answer =>
        error._tag === "MemoryOverflow"
          ? { _tag: "Overflow", limit: error.limit }
          : {
              _tag: "Exception",
              tree: error._tag === "UncaughtException" ? error.exception : linesOfText(error.lines, vm.table),
            },
    },
  )

const perform = (
  vm: Vm,
  applyNested: ApplyNested,
): Effect.Effect<Tree, Failure | LibraryError | InteractionError> => {
  const { heap, stack, answer } = vm
  vm.answer = undefined
  if (answer !== undefined) return answer

  const program = heap.intern(stack.words[stack.top - 3]!)
  const { cells } = heap
  const first = cells[cells[program | 1]!]!
  const second = cells[cells[program | 1]! | 1]!
  switch (vm.opcodeOf(program)) {
    case Op.Have:
      return have(vm, nameAt(vm, cells[first | 1]!), nameAt(vm, cells[second | 1]!))
    case Op.Interact:
      return converse((state) => applyNested(cells[cells[second]! | 1]!, state))
    default: {
      const argument = vm.treeAt(stack.words[stack.top - 2]!)
      if (argument === undefined) return Effect.fail(new MemoryOverflow({ limit: "memory" }))
      const known = vm.functions.get(program)
      if (known !== undefined) return known.call(argument)
      return Effect.flatMap(find(vm, nameAt(vm, cells[first]!), nameAt(vm, cells[first | 1]!)), (found) => {
        vm.functions.set(program, found)
        return found.call(argument)
      })
    }
  }
}

/** Names are in the standard characters, whatever version is emulated. */
const nameAt = (vm: Vm, address: number): string | undefined =>
  textOfList(vm.treeAt(address) ?? null, standardTable())

const functionsOf = (vm: Vm, library: Library): Effect.Effect<Functions, LibraryError> =>
  vm.loaded.get(library) ??
  Effect.flatMap(Effect.either(library.functions), (outcome) => {
    vm.loaded.set(library, outcome)
    return outcome
  })

const find = (
  vm: Vm,
  libraryName: string | undefined,
  name: string | undefined,
): Effect.Effect<LibraryFunction, LibraryError> => {
  const library = vm.libraries.find((candidate) => candidate.name === libraryName)
  if (library === undefined) return Effect.fail(new LibraryError({ lines: ["unrecognized library"] }))
  return Effect.flatMap(functionsOf(vm, library), (functions) => {
    const entry = entriesOf(functions).find(([candidate]) => candidate === name)
    return entry === undefined
      ? Effect.fail(new LibraryError({ lines: [`unrecognized ${library.name} function name`] }))
      : Effect.succeed(entry[1])
  })
}

const have = Effect.fnUntraced(function* (vm: Vm, libraryName: string | undefined, name: string | undefined) {
  const found: Array<Tree> = []
  for (const library of vm.libraries) {
    if (libraryName !== "*" && libraryName !== library.name) continue
    const names = entriesOf(yield* Effect.orElseSucceed(functionsOf(vm, library), () => [])).map(
      ([each]) => each,
    )
    for (const match of name === "*" ? names : new Set(names.filter((each) => each === name))) {
      found.push(join(listOfText(library.name, standardTable()), listOfText(match, standardTable())))
    }
  }
  return fromIterable(found)
})

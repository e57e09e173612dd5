import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import { bytesOfList, standardTable } from "../../src/data/characters.js"
import * as Text from "../../src/data/Text.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Tree from "../../src/tree/Tree.js"
import { services } from "../libraries/numbers.js"
import { casesIn } from "./recorded.js"

interface Case {
  readonly name: string
  readonly program: string
  readonly argument: string
  readonly result?: string
  readonly error?: string
  readonly tolerance?: number
}

/** The form of a tree with its numbers blanked. Their doubles are added to `found`. */
const outline = (tree: Tree.Tree, found: Array<number>): string => {
  if (tree === null) return "nil"
  const bytes = bytesOfList(tree, standardTable())
  if (!(bytes instanceof Uint8Array) || (bytes.length !== 8 && bytes.length !== 16))
    return `(${outline(tree.head, found)},${outline(tree.tail, found)})`
  found.push(...new Float64Array(bytes.slice().buffer))
  return `#${bytes.length}`
}

/** How a case fails, if it does. */
const faultsOf = Effect.fnUntraced(function* ({ name, program, argument, result, error, tolerance }: Case) {
  const seen = yield* Effect.either(
    Machine.apply(yield* Text.scannedList(program), yield* Text.scannedList(argument)),
  )
  if (Either.isLeft(seen)) return seen.left.message === error ? [] : [`${name}: raised ${seen.left.message}`]
  if (result === undefined) return [`${name}: did not raise`]
  const expected = yield* Text.scannedList(result)
  if (Tree.equals(seen.right, expected)) return []
  const [got, wanted]: [Array<number>, Array<number>] = [[], []]
  const isAlike = outline(seen.right, got) === outline(expected, wanted) && tolerance !== undefined
  const allowed = (tolerance ?? 0) * Math.hypot(...wanted.filter(Number.isFinite))
  return isAlike && wanted.every((x, i) => Object.is(x, got[i]) || Math.abs(x - got[i]!) <= allowed)
    ? []
    : [`${name}: ${got.join(" ")} for ${wanted.join(" ")}`]
})

/** The machine words this exception, and cannot yet be told that `bes` calls itself "bessel" there. */
const AWAITED = "bes-nope is unknown"

it.live.fails(AWAITED, () =>
  faultsOf(casesIn<Case>("numerics").find(({ name }) => name === AWAITED)!).pipe(
    Effect.map((faults) => expect(faults).toEqual([])),
    Effect.provide(services),
  ),
)

describe.each(["numerics", "numerics-differences"])("the recorded answers in %s", (file) => {
  const cases = casesIn<Case>(file).filter(({ name }) => name !== AWAITED)
  const libraryOf = ({ name }: Case): string => name.split("-")[0]!

  it.live.each([...new Set(cases.map(libraryOf))])("%s", (library) =>
    Effect.forEach(
      cases.filter((each) => libraryOf(each) === library),
      faultsOf,
    ).pipe(
      Effect.map((faults) => expect(faults.flat()).toEqual([])),
      Effect.provide(services),
    ),
  )
})

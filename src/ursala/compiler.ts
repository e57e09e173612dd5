/**
 * Runs the Ursala compiler without a command line or files.
 *
 * The compiler is a program for parameter mode: a function from `((files, options), environment)` to a list of files to
 * write. So a compile builds that argument in memory, applies the compiler, and picks the library out of the result.
 * The compiler stays loaded. Most of its work is the same each time, and the machine's table of calls remembers that.
 */
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import { toBytes } from "../bytes/bytes.js"
import { listOfBytes, standardTable } from "../data/characters.js"
import { convert } from "../data/conversion.js"
import type { MemoryOverflow } from "../errors/machine.js"
import { CompileError } from "../errors/ursala.js"
import { preambleAndContentsOf, textFileOf } from "../files/fileContents.js"
import * as FileName from "../files/FileName.js"
import { Interaction } from "../machine/dialogue/interact.js"
import { jail } from "../machine/dialogue/service.js"
import { applyingTo, currentConfiguration, keepWarmByLimits } from "../machine/host/session.js"
import { sliced } from "../scheduler/slicing.js"
import { Limits } from "../services/Limits.js"
import * as Version from "../services/Version.js"
import { fromIterable, join, type Pair, type Tree, unit } from "../tree/Tree.js"
import type { Checkout } from "./checkout.js"
import { type Values, valuesIn } from "./entries.js"
import { librariesUsedBy } from "./imports.js"

/** Compiles the text of a source. */
export type Compile = (source: string) => Effect.Effect<Values, CompileError | MemoryOverflow>

const SOURCE_NAME = "source.fun"

const string = (text: string): Tree => listOfBytes(toBytes(text), standardTable())

/** An input file is `((date, path), (preamble, contents))`. A real date would make each compile's argument a new one. */
const inputFile = (name: string, preambleAndContents: Pair): Tree =>
  join(join(string("unknown date"), fromIterable([string(name)])), preambleAndContents)

/** An option is `((position, is long), (keyword, values))`. */
const longOption = (keyword: string): Tree => join(join(null, unit), join(string(keyword), null))

/** Makes the function that compiles with a checkout's compiler, under the libraries and limits that are in force now. */
export const makeCompile: (checkout: Checkout) => Effect.Effect<Compile> = Effect.fnUntraced(function* ({
  compiler,
  libraries,
}: Checkout) {
  // The compiler is written for today's characters, whatever version the application emulates.
  const today = yield* Effect.scoped(Layer.build(Version.layer))
  const configuration = yield* Effect.provide(currentConfiguration, today)
  const loadedUnder = keepWarmByLimits(configuration, compiler)

  // Each library is decoded when a source first uses it.
  const decoded = new Map<string, Tree>()
  const libraryFile = Effect.fnUntraced(function* (name: string) {
    if (!decoded.has(name))
      decoded.set(name, inputFile(`${name}.avm`, yield* preambleAndContentsOf(libraries.get(name)!)))
    return decoded.get(name)!
  })

  const compile = Effect.fnUntraced(function* (source: string) {
    const sourceFile = inputFile(SOURCE_NAME, yield* textFileOf(toBytes(source)))
    const files = yield* Effect.forEach(yield* sliced(() => librariesUsedBy(source, libraries)), libraryFile)
    // Without this option, an error in the compiler's later phases gives a dump of its state, and no message.
    const options = fromIterable([longOption("no-core-dumps")])
    const argument = join(join(fromIterable([...files, sourceFile]), options), null)
    const { memory, recursionDepth } = yield* Limits
    const run = loadedUnder({
      memory: Math.min(memory, configuration.limits.memory),
      recursionDepth: Math.min(recursionDepth, configuration.limits.recursionDepth),
    })
    const outputs = yield* run("Ursala.compile", applyingTo(argument)).pipe(
      Effect.catchTag("UncaughtException", ({ lines }) => compileError(lines)),
      // A source is evaluated as it is compiled, so it could otherwise start other programs.
      Effect.provideService(Interaction, jail),
    )
    return yield* libraryAmong(outputs)
  })
  return (source: string) => Effect.provide(compile(source), today)
})

/** A source can have the compiler write any number of files. The library is sought among this many. */
const MOST_OUTPUTS = 1024

/** Finds the library in a list of output files, each of which is `((overwrite, path), (preamble, contents))`. */
const libraryAmong = Effect.fnUntraced(function* (outputs: Tree) {
  for (let rest = outputs, count = 0; rest !== null && count < MOST_OUTPUTS; rest = rest.tail, count++) {
    const path = rest.head?.head?.tail ?? null
    const contents = rest.head?.tail?.tail ?? null
    const name = yield* Effect.orElseSucceed(FileName.pathName(path), Option.none<string>)
    if (!Option.exists(name, (file) => file.endsWith(".avm"))) continue
    const values = yield* convert(({ memory }) => valuesIn(contents, memory))
    if (values !== undefined) return values
  }
  return yield* compileError(["the source makes no library; put #library+ before its declarations"])
})

const compileError = (lines: ReadonlyArray<string>): CompileError => {
  if (lines.length === 0) return new CompileError({ lines: ["the compiler failed with no readable message"] })
  const place = /source\.fun:(\d{1,9}):(\d{1,9})/.exec(lines.slice(0, 2).join("\n"))
  return new CompileError(place ? { lines, line: Number(place[1]), column: Number(place[2]) } : { lines })
}

/** Reads the program of a job, which may be combinators or raw code: the machine's own file format. */
import { ByteChannel, Code, type Errors, FormattedInput, type Testing, type Tree } from "avram-effect"
import { Effect } from "effect"
import type { Job, NamedBytes } from "../messages.js"
import { failAt, tell } from "./reports.js"

type Reading = Effect.Effect<Tree.Tree, Errors.Reportable, Testing.Services>

const LONGEST_LISTING = 20_000

/** A few short words, such as `d`, are valid raw code. In the editor they are more likely a name half typed. */
const HALF_TYPED = /^\w{1,12}$/

/** Whether a text has only the characters of raw code below its comments, with some that combinators never have. */
const looksRaw = (text: string): boolean => {
  const body = text.replace(/^#.*$|[\r\n]/gm, "")
  return /^[<-{]+$/.test(body) && /[?@[-^{]/.test(body)
}

const listing = (program: Tree.Tree): void => {
  const text = Code.show(program, { limit: LONGEST_LISTING, width: 60 })
  tell({ _tag: "Listing", text, isWhole: !text.endsWith("...") })
}

/** The tree in a file of raw code. For any other file, it fails with what is wrong with it as raw code or as text. */
const rawCode = ({ name, bytes }: NamedBytes, text: string, otherwise: Reading): Reading =>
  Effect.flatMap(FormattedInput.parse(bytes), (file): Reading => {
    if (file._tag === "Data") return Effect.tap(Effect.succeed(file.contents), listing)
    // Loading raw code gives the precise fault, unless the file starts with a whole tree.
    const loading = FormattedInput.load(ByteChannel.fromBytes(bytes, name), "raw")
    return looksRaw(text) ? Effect.zipRight(loading, otherwise) : otherwise
  })

/** Reads a program as combinators, and failing that as raw code. */
export const readProgram = (source: Job["program"]): Reading => {
  if (typeof source !== "string") {
    const text = new TextDecoder().decode(source.bytes)
    return Code.parse(text).pipe(
      Effect.tap(listing),
      Effect.catchTag("InvalidProgramText", (error) => rawCode(source, text, Effect.fail(error))),
    )
  }
  return Effect.catchTag(Code.parse(source), "InvalidProgramText", (error) => {
    const file = { name: "the program", bytes: new TextEncoder().encode(`${source.trim()}\n`) }
    const marking = failAt("program", error)
    return HALF_TYPED.test(source) ? marking : rawCode(file, source.trim(), marking)
  })
}

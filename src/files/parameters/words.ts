/** Sorts the words after the code file into input files and the application's own options, as the C avram does. */
import { concat, toBytes } from "../../bytes/bytes.js"

/** An option of the application, such as `--size=3,4`. */
export interface ApplicationOption {
  readonly _tag: "Option"
  /** Whether it began with two dashes. */
  readonly isLong: boolean
  readonly keyword: string
  readonly values: ReadonlyArray<string>
}

/** One thing that follows the code file. Its index among the others is its position. */
export type Parameter =
  ApplicationOption | { readonly _tag: "File"; readonly name: string } | { readonly _tag: "StandardInput" }

/** What C's `scanf("%e")` takes for the start of a number. So `1.txt` and `info.txt` count as numbers. */
const number = /^[ \t-\r]*[+-]?(0x[\da-f.]|(?!0x)\.?\d|nan|infinity|inf(?!i))/i

/** Whether a word that follows an option belongs to it, and so is no file name. */
const isValueList = (word: string): boolean =>
  word.startsWith("=") || word.includes(",") || number.test(word) || !/[./*]|^~./s.test(word)

const option = (word: string, values: ReadonlyArray<string>): ApplicationOption => ({
  _tag: "Option",
  isLong: word.startsWith("--"),
  keyword: word.replace(/^--?/, ""),
  values,
})

/** The parameters that some words stand for. An option and the word that holds its values make one parameter. */
export const parseParameters = (words: ReadonlyArray<string>): ReadonlyArray<Parameter> => {
  const parameters: Array<Parameter> = []
  let awaitingValues: string | undefined
  for (const word of words) {
    const previous = awaitingValues
    const equals = word.indexOf("=")
    awaitingValues = undefined
    if (word === "-") parameters.push({ _tag: "StandardInput" })
    else if (equals > 0) {
      const values = word.slice(equals + 1).split(",")
      // `--size=3,` has one value, though `--size 3,` has two.
      if (values.at(-1) === "") values.pop()
      parameters.push(option(word.slice(0, equals), values))
    } else if (word.startsWith("-")) {
      parameters.push(option(word, []))
      awaitingValues = word
    } else if (previous !== undefined && isValueList(word)) {
      parameters[parameters.length - 1] = option(previous, word.replace(/^=/, "").split(","))
    } else parameters.push({ _tag: "File", name: word })
  }
  return parameters
}

const escapedByte = /([\udc80-\udcff])/u

/** Whether no character of a word stands for a byte outside UTF-8. */
export const isUtf8 = (word: string): boolean => !escapedByte.test(word)

/** A word as UTF-8, but with each lone surrogate from U+DC80 to U+DCFF as its low byte. */
export const bytesOf = (word: string): Uint8Array =>
  isUtf8(word)
    ? toBytes(word)
    : concat(
        word
          .split(escapedByte)
          .map((part, index) => (index % 2 === 0 ? toBytes(part) : Uint8Array.of(part.charCodeAt(0) & 0xff))),
      )

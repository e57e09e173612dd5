/** Reads the command line: avram's own options, then the program, then the parameters that are passed to it. */
import * as Data from "effect/Data"
import * as Either from "effect/Either"

/** Each switch by its long name, with its short spellings. No two long names start with the same letter. */
const switches = {
  "ask-to-overwrite": ["-a"],
  "byte-transducer": ["-b"],
  "choice-of-output": ["-c"],
  "default-to-stdin": ["-d"],
  "external-libraries": ["-e"],
  "force-text-input": ["-f"],
  interactive: ["-i"],
  jail: ["-j"],
  "line-map": ["-l"],
  "map-to-each-file": ["-m"],
  "open-connections": [],
  parameterized: ["-p"],
  quiet: ["-q"],
  "raw-output": ["-r"],
  step: ["-s"],
  trace: ["-t"],
  unparameterized: ["-u"],
  version: ["-V", "-v"],
} as const satisfies Record<string, ReadonlyArray<string>>

/** An option that takes no value, by its long name. */
export type Switch = keyof typeof switches

const switchNames = Object.keys(switches) as ReadonlyArray<Switch>

const filterFormats: ReadonlyArray<Switch> = ["raw-output", "choice-of-output", "line-map", "byte-transducer"]
const filterSwitches: ReadonlyArray<Switch> = [...filterFormats, "unparameterized"]
const parameterSwitches: ReadonlyArray<Switch> = [
  "parameterized",
  "quiet",
  "ask-to-overwrite",
  "default-to-stdin",
  "map-to-each-file",
  "interactive",
  "step",
]

/** In each row, a switch from the first list cannot be used with a different one from the second. */
const conflicts: ReadonlyArray<readonly [ReadonlyArray<Switch>, ReadonlyArray<Switch>]> = [
  [filterFormats, filterFormats],
  [filterSwitches, parameterSwitches],
  [["default-to-stdin"], ["map-to-each-file"]],
  [["jail"], ["interactive", "step", "trace"]],
]

const MAX_JOBS = 256

/** Where the program is: in a code file, or in the text of `--code`. */
export type ProgramSource = { readonly file: string } | { readonly text: string }

/** A request to run a program. */
export interface Run {
  readonly _tag: "Run"
  readonly mode: "filter" | "parameter"
  readonly switches: ReadonlySet<Switch>
  /** The suffix of each `-.EXT`, with its period. */
  readonly extensions: ReadonlyArray<string>
  /** Each `HOST:PORT,...` given to `--open` before the code file. */
  readonly servers: ReadonlyArray<string>
  /** The number of threads that `--jobs` asks for. */
  readonly jobs: number | undefined
  readonly source: ProgramSource
  /** The words that are for the program. */
  readonly parameters: ReadonlyArray<string>
}

/** A request to be a server for the `--open` of other runs. */
export interface Serve {
  readonly _tag: "Serve"
  readonly address: string
  readonly jobs: number | undefined
}

/** What a command line asks for. */
export type Action =
  | Run
  | Serve
  | { readonly _tag: "Help" }
  | { readonly _tag: "Describe"; readonly libraries: boolean; readonly version: boolean }
  | { readonly _tag: "ShowCode"; readonly source: ProgramSource }

/** A command line, understood. */
export interface Options {
  readonly action: Action
  /** The version in each `--emulation`. More than one is for `Version` to refuse. */
  readonly emulations: ReadonlyArray<string>
}

/** The command line cannot be obeyed. It is reported with the summary of options. */
export class UsageError extends Data.TaggedError("UsageError")<{ readonly message: string }> {}

const usageError = (message: string): Either.Either<never, UsageError> =>
  Either.left(new UsageError({ message }))

/** The switch that a word names, by a short spelling or by any prefix of its long one. */
const switchOf = (word: string): Switch | undefined =>
  switchNames.find((name) =>
    word.length > 2 ? `--${name}`.startsWith(word) : switches[name].some((short) => short === word),
  )

/** The value in `--name=value`, where the name may be abbreviated and may have a single dash. */
const valueOf = (name: string, word: string): string | undefined => {
  const [, abbreviation, value] = /^--?([a-z-]+)=(.*)$/s.exec(word) ?? []
  return abbreviation !== undefined && name.startsWith(abbreviation) ? value : undefined
}

/** A switch as messages name it, such as `--jail (-j)`. */
const spell = (name: Switch): string => `--${name} (${switches[name][0]})`

/** The message for the first two things in a request that do not go together, if there are any. */
const conflictIn = ({ switches: given, extensions, parameters }: Run): string | undefined => {
  const among = (names: ReadonlyArray<Switch>) => [...given].filter((name) => names.includes(name))
  for (const [these, those] of conflicts) {
    for (const one of among(these)) {
      const other = among(those).find((name) => name !== one)
      if (other !== undefined) return `${spell(one)} can't be used with ${spell(other)}`
    }
  }
  const [filter] = among(filterSwitches)
  if (filter === undefined) return undefined
  if (extensions.length > 0) return `${spell(filter)} can't be used with -${extensions[0]}`
  if (parameters.length > 0 && !given.has("unparameterized")) {
    return `${spell(filter)} reads standard input and takes no parameters, but got ${parameters[0]}`
  }
  return undefined
}

/** Chooses the mode, and checks that the options go together. */
const runOf = (request: Omit<Run, "_tag" | "mode">): Either.Either<Run, UsageError> => {
  const has = (name: Switch) => request.switches.has(name)
  const isParameterized =
    !filterSwitches.some(has) &&
    (parameterSwitches.some(has) || has("trace") || request.extensions.length + request.parameters.length > 0)
  const run: Run = { _tag: "Run", mode: isParameterized ? "parameter" : "filter", ...request }
  const conflict = conflictIn(run)
  return conflict === undefined ? Either.right(run) : usageError(conflict)
}

/** What the options have said so far. */
interface Given {
  readonly switches: Set<Switch>
  readonly extensions: Array<string>
  readonly emulations: Array<string>
  readonly servers: Array<string>
  /** The values of `--jobs`, `--serve` and `--code`. */
  readonly jobs: Array<string>
  readonly addresses: Array<string>
  readonly texts: Array<string>
  showsCode: boolean
}

/** Records one option, and gives how many words it takes up: 0 if `word` is not an option of avram's. */
const readOption = (given: Given, word: string, nextWord = ""): number => {
  const name = switchOf(word)
  if (name !== undefined) {
    given.switches.add(name)
    if (name !== "open-connections" || !/:\d+$/.test(nextWord)) return 1
    given.servers.push(nextWord)
    return 2
  }
  const { emulations, servers, jobs, addresses, texts } = given
  const valuesByName = {
    emulation: emulations,
    "open-connections": servers,
    jobs,
    serve: addresses,
    code: texts,
  }
  for (const [longName, values] of Object.entries(valuesByName)) {
    const value = valueOf(longName, word)
    if (value === undefined) continue
    values.push(value)
    if (values === servers) given.switches.add("open-connections")
    return 1
  }
  if (word.startsWith("-.")) given.extensions.push(word.slice(1))
  else if (word === "--show-code") given.showsCode = true
  // The C avram accepts -n and does nothing with it.
  else if (word !== "-n") return 0
  return 1
}

const isCountOfJobs = (value: string): boolean =>
  /^\d+$/.test(value) && Number(value) >= 1 && Number(value) <= MAX_JOBS

/** The action that these options ask for. `rest` is the words after them, and `words` the whole command line. */
const actionOf = (
  { switches, extensions, servers, ...given }: Given,
  rest: ReadonlyArray<string>,
  words: ReadonlyArray<string>,
): Either.Either<Action, UsageError> => {
  const badJobs = given.jobs.find((value) => !isCountOfJobs(value))
  if (badJobs !== undefined)
    return usageError(`--jobs takes a number from 1 to ${MAX_JOBS}, but got --jobs=${badJobs}`)
  const jobs = given.jobs.map(Number).at(-1)

  const address = given.addresses.at(-1)
  if (address !== undefined) {
    const other = words.find(
      (word) => valueOf("serve", word) === undefined && valueOf("jobs", word) === undefined,
    )
    return other === undefined
      ? Either.right({ _tag: "Serve", address, jobs })
      : usageError(`--serve goes only with --jobs, but got ${other}`)
  }

  const [text, secondText] = given.texts
  if (secondText !== undefined) return usageError("--code can be given only once")
  const [source, parameters]: [ProgramSource | undefined, ReadonlyArray<string>] =
    text !== undefined
      ? [{ text }, rest]
      : [rest[0] === undefined ? undefined : { file: rest[0] }, rest.slice(1)]
  const libraries = switches.has("external-libraries")
  const version = switches.has("version")
  const describe: Action = { _tag: "Describe", libraries, version }
  if (source === undefined)
    return libraries || version ? Either.right(describe) : usageError("no code file was given")
  if (version)
    return usageError(
      `${spell("version")} takes no code file, but got ${"file" in source ? source.file : "--code"}`,
    )
  if (given.showsCode) {
    return parameters.length === 0
      ? Either.right({ _tag: "ShowCode", source })
      : usageError(`--show-code takes one file, but also got ${parameters[0]}`)
  }
  return Either.map(runOf({ switches, extensions, servers, jobs, source, parameters }), (run) =>
    libraries ? describe : run,
  )
}

/** Reads the arguments that follow the command's own name. */
export const parseOptions = (words: ReadonlyArray<string>): Either.Either<Options, UsageError> => {
  const given: Given = {
    switches: new Set(),
    extensions: [],
    emulations: [],
    servers: [],
    jobs: [],
    addresses: [],
    texts: [],
    showsCode: false,
  }
  const optionsFor = (action: Action): Options => ({ action, emulations: given.emulations })
  let at = 0
  for (let word = words[0]; word?.startsWith("-"); word = words[at]) {
    const count = readOption(given, word, words[at + 1])
    at += count
    if (count > 0) continue
    // With --code there is no code file to end avram's options, so `--` or any word that is not one of them does.
    if (given.texts.length > 0 && word !== "-h" && word !== "--help") {
      if (word === "--") at++
      break
    }
    // As in the C avram, any part of `--help` asks for help.
    if ("--help".includes(word)) return Either.right(optionsFor({ _tag: "Help" }))
    return usageError(
      word === "--code"
        ? "--code takes its text after an equals sign: --code=TEXT"
        : `unrecognized option: ${word}`,
    )
  }
  return Either.map(actionOf(given, words.slice(at), words), optionsFor)
}

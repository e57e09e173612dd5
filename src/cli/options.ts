/** The options of avram itself, which come before the code file. */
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

/** No switch on the left goes with a different one on the right. */
const conflicts: ReadonlyArray<readonly [ReadonlyArray<Switch>, ReadonlyArray<Switch>]> = [
  [filterFormats, filterFormats],
  [filterSwitches, parameterSwitches],
  [["default-to-stdin"], ["map-to-each-file"]],
  [["jail"], ["interactive", "step", "trace"]],
]

const MAX_JOBS = 256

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
  readonly codeFile: string
  /** What follows the code file. */
  readonly parameters: ReadonlyArray<string>
}

export interface Serve {
  readonly _tag: "Serve"
  readonly address: string
  readonly jobs: number | undefined
}

export type Action =
  | Run
  | Serve
  | { readonly _tag: "Help" }
  | { readonly _tag: "Describe"; readonly libraries: boolean; readonly version: boolean }
  | { readonly _tag: "ShowCode"; readonly codeFile: string }

export interface Options {
  readonly action: Action
  /** The version in each `--emulation`. More than one is for `Version` to refuse. */
  readonly emulations: ReadonlyArray<string>
}

/** The command line cannot be obeyed. It is reported with the summary of options. */
export class UsageError extends Data.TaggedError("UsageError")<{ readonly message: string }> {}

const usageError = (message: string): Either.Either<never, UsageError> =>
  Either.left(new UsageError({ message }))

const switchOf = (word: string): Switch | undefined =>
  switchNames.find((name) =>
    word.length > 2 ? `--${name}`.startsWith(word) : switches[name].some((short) => short === word),
  )

/** The value in `--name=value`, where the name may be abbreviated and may have a single dash. */
const valueOf = (name: string, word: string): string | undefined => {
  const [, abbreviation, value] = /^--?([a-z-]+)=(.*)$/s.exec(word) ?? []
  return abbreviation !== undefined && name.startsWith(abbreviation) ? value : undefined
}

const spell = (name: Switch): string => `--${name} (${switches[name][0]})`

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

const runOf = (request: Omit<Run, "_tag" | "mode">): Either.Either<Run, UsageError> => {
  const has = (name: Switch) => request.switches.has(name)
  const isParameterized =
    !filterSwitches.some(has) &&
    (parameterSwitches.some(has) || has("trace") || request.extensions.length + request.parameters.length > 0)
  const run: Run = { _tag: "Run", mode: isParameterized ? "parameter" : "filter", ...request }
  const conflict = conflictIn(run)
  return conflict === undefined ? Either.right(run) : usageError(conflict)
}

/** Reads the arguments that follow the command's own name. */
export const parseOptions = (words: ReadonlyArray<string>): Either.Either<Options, UsageError> => {
  const given = new Set<Switch>()
  const extensions: Array<string> = []
  const emulations: Array<string> = []
  const servers: Array<string> = []
  const optionsFor = (action: Action): Options => ({ action, emulations })
  const rest = [...words]
  let showCode = false
  let jobs: number | undefined
  let address: string | undefined

  while (rest[0]?.startsWith("-")) {
    const word = rest.shift() ?? ""
    const name = switchOf(word)
    const emulation = valueOf("emulation", word)
    const server = valueOf("open-connections", word)
    if (name !== undefined) {
      given.add(name)
      if (name === "open-connections" && /:\d+$/.test(rest[0] ?? "")) servers.push(...rest.splice(0, 1))
    } else if (emulation !== undefined) emulations.push(emulation)
    else if (server !== undefined) {
      given.add("open-connections")
      servers.push(server)
    } else if (word.startsWith("-.")) extensions.push(word.slice(1))
    else if (valueOf("jobs", word) !== undefined) {
      jobs = /=\d+$/.test(word) ? Number(valueOf("jobs", word)) : 0
      if (!(jobs >= 1 && jobs <= MAX_JOBS))
        return usageError(`--jobs takes a number from 1 to ${MAX_JOBS}, but got ${word}`)
    } else if (valueOf("serve", word) !== undefined) address = valueOf("serve", word)
    else if (word === "--show-code") showCode = true
    else if ("--help".includes(word)) return Either.right(optionsFor({ _tag: "Help" }))
    // The C avram accepts -n and does nothing with it.
    else if (word !== "-n") return usageError(`unrecognized option: ${word}`)
  }

  const [codeFile, ...parameters] = rest
  const describe: Action = {
    _tag: "Describe",
    libraries: given.has("external-libraries"),
    version: given.has("version"),
  }
  if (address !== undefined) {
    const other = words.find(
      (word) => valueOf("serve", word) === undefined && valueOf("jobs", word) === undefined,
    )
    return other === undefined
      ? Either.right(optionsFor({ _tag: "Serve", address, jobs }))
      : usageError(`--serve goes only with --jobs, but got ${other}`)
  }
  if (codeFile === undefined) {
    return describe.libraries || describe.version
      ? Either.right(optionsFor(describe))
      : usageError("no code file was given")
  }
  if (describe.version) return usageError(`${spell("version")} takes no code file, but got ${codeFile}`)
  if (showCode) {
    return parameters.length === 0
      ? Either.right(optionsFor({ _tag: "ShowCode", codeFile }))
      : usageError(`--show-code takes one file, but also got ${parameters[0]}`)
  }
  return Either.map(runOf({ switches: given, extensions, servers, jobs, codeFile, parameters }), (run) =>
    optionsFor(describe.libraries ? describe : run),
  )
}

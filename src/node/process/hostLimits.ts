// The limits of a Node process: its memory, and what the user asks for in AVRAM_LIMITS.
import * as Config from "effect/Config"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import { InvalidLimits } from "../../errors/limits.js"
import * as Limits from "../../services/Limits.js"
import * as Reporter from "../../services/Reporter.js"
import { hostMemory } from "./hostMemory.js"

const multiples = ["", "K", "M", "G", "T"]

const isLimit = (name: string): name is keyof Limits.Settings => Object.hasOwn(Limits.defaults, name)

/** A number such as `4096`, `512M` or `1.5GiB`, or NaN. */
const amountOf = (text: string): number => {
  const match = /^(\d+(?:\.\d+)?) *(?:([KMGT])I?)?B?$/.exec(text.toUpperCase())
  return match === null
    ? Number.NaN
    : Math.floor(Number(match[1]) * 1024 ** multiples.indexOf(match[2] ?? ""))
}

/** Reads settings such as `memory=512M,recursionDepth=1000000`. */
export const parseLimits = (text: string): Either.Either<Partial<Limits.Settings>, InvalidLimits> => {
  const changes: { -readonly [Name in keyof Limits.Settings]?: number } = {}
  for (const setting of text.split(",").map((part) => part.trim())) {
    if (setting === "") continue
    const [name = "", ...value] = setting.split("=").map((part) => part.trim())
    if (!isLimit(name)) {
      const detail = `the limits are ${Object.keys(Limits.defaults).join(", ")}`
      return Either.left(new InvalidLimits({ setting, detail }))
    }
    const amount = amountOf(value.join("="))
    if (!(amount >= 1)) {
      const detail = `write a positive number, which may end in K, M, G or T, as in ${name}=512M`
      return Either.left(new InvalidLimits({ setting, detail }))
    }
    changes[name] = amount
  }
  return Either.right(changes)
}

const configured: Effect.Effect<string, InvalidLimits> = Effect.mapError(
  Config.withDefault(Config.string("AVRAM_LIMITS"), ""),
  (error) => new InvalidLimits({ setting: "", detail: error.message }),
)

export const hostLimits: Effect.Effect<Limits.Settings, InvalidLimits, Reporter.Reporter> = Effect.gen(
  function* () {
    const inherited = yield* Limits.Limits
    const changes = yield* parseLimits(yield* configured)
    const { usable, usual, bound } = hostMemory()
    // Three quarters of a heap are usable, and to ask for all of one is no mistake.
    if (changes.memory !== undefined && changes.memory > usable / 0.75)
      yield* Reporter.warning(`warning: AVRAM_LIMITS asks for more memory than ${bound}`)
    const wanted = changes.memory ?? (inherited.memory === Limits.defaults.memory ? usual : inherited.memory)
    return { ...inherited, ...changes, memory: Math.floor(Math.min(wanted, usable)) }
  },
)

/** The limits of a Node process: its memory, and what the user asks for in `AVRAM_LIMITS`. */
import * as Config from "effect/Config"
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import { InvalidLimits } from "../../errors/limits.js"
import * as Limits from "../../services/Limits.js"
import { changeHostLimits, isMemoryChosen } from "../../services/limitsInContext.js"
import * as Reporter from "../../services/Reporter.js"
import { hostMemory } from "./hostMemory.js"

const multiples = ["", "K", "M", "G", "T"]

const isLimit = (name: string): name is keyof Limits.Settings => Object.hasOwn(Limits.defaults, name)

/** The value of a number such as `4096`, `512M` or `1.5GiB`, or NaN. */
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

/** The text of `AVRAM_LIMITS`, from the `ConfigProvider` in force. */
const configured: Effect.Effect<string, InvalidLimits> = Effect.mapError(
  Config.withDefault(Config.string("AVRAM_LIMITS"), ""),
  (error) => new InvalidLimits({ setting: "", detail: error.message }),
)

/** The context that fits the limits to this process and applies `AVRAM_LIMITS`. */
export const hostLimits: Effect.Effect<Context.Context<never>, InvalidLimits, Reporter.Reporter> = Effect.gen(
  function* () {
    const inherited = yield* Effect.context<never>()
    const changes = yield* parseLimits(yield* configured)
    const { usable, usual, bound } = hostMemory()
    // Only three quarters of a heap are usable, but a user who asks for the whole heap needs no warning.
    if (changes.memory !== undefined && changes.memory > usable / 0.75)
      yield* Reporter.warning(`warning: AVRAM_LIMITS asks for more memory than ${bound}`)
    const wanted =
      changes.memory ?? (isMemoryChosen(inherited) ? Limits.fromContext(inherited).memory : usual)
    return changeHostLimits(inherited, { ...changes, memory: Math.floor(Math.min(wanted, usable)) })
  },
)

/**
 * How the limits are kept in a context, so that layers which change different limits add up.
 *
 * Merged layers are built side by side, and where two of them provide the same key, the last one's value replaces
 * the other's. So a layer stores more than the complete settings under the key of `Limits`: it also stores each limit
 * that it changes under a key for that limit alone. A reader starts from the complete settings, and applies the
 * changes that their layer did not inherit, which are those of the layers merged with it.
 */
import * as Context from "effect/Context"
import * as Option from "effect/Option"
import { computeWhenRead } from "../effectInternals/computedReference.js"

/** The limits. Each applies to one operation at a time, not to the sum of those under way. */
export interface Settings {
  /** Bytes for the trees and arrays of one operation. */
  readonly memory: number
  /** Unfinished combinators in one evaluation. */
  readonly recursionDepth: number
  /** Bytes in one input file, line or list that must be held whole. */
  readonly inputSize: number
  /** Bytes in one output file or list. */
  readonly outputSize: number
}

const GIB = 2 ** 30

/** The limits where nothing sets them. `NodeAvram.layer` fits `memory` to Node's heap. */
export const defaults: Settings = {
  memory: 2 * GIB,
  recursionDepth: 100_000_000,
  inputSize: GIB,
  outputSize: 4 * GIB,
}

/**
 * The limits in force, when read as an effect. Providing it directly sets all four limits at once.
 *
 * `Context.get`, `Effect.serviceOption` and `Effect.updateService` look at a single key, so of several merged layers
 * they see only the last. Use {@link fromContext} and `Limits.layer` in their place.
 */
export class Limits extends Context.Reference<Limits>()("avram-effect/Limits", {
  defaultValue: (): Settings => defaults,
}) {
  static {
    computeWhenRead(this, (context) => fromContext(context))
  }
}

type Name = keyof Settings

/** One layer's change of one limit. It is an object so that two changes to the same number can be told apart. */
interface Change {
  readonly value: number
}

/** The name of every limit. */
export const limitNames: ReadonlyArray<Name> = ["memory", "recursionDepth", "inputSize", "outputSize"]

const changeTags = new Map(
  limitNames.map((name) => [name, Context.GenericTag<never, Change>(`avram-effect/Limits/${name}`)]),
)

/** The host's complete settings. They have a key of their own, which a merged `Limits.layer` does not replace. */
const hostTag = Context.GenericTag<never, Settings>("avram-effect/Limits/host")

const changeIn = (context: Context.Context<never>, name: Name): Change | undefined =>
  Option.getOrUndefined(Context.getOption(context, changeTags.get(name)!))

const hostIn = (context: Context.Context<never>): Settings | undefined =>
  Option.getOrUndefined(Context.getOption(context, hostTag))

/** The context that a layer's complete settings were derived from. Settings that were provided directly have none. */
const inheritedBy = new WeakMap<Settings, Context.Context<never>>()

const combine = (context: Context.Context<never>): Settings => {
  const last = Context.get(context, Limits)
  const beforeLast = inheritedBy.get(last)
  if (beforeLast === undefined) return last
  // If the host's layer was merged with the last one, the host's limits stand in for the defaults.
  const host = hostIn(context)
  const base = host !== undefined && host !== hostIn(beforeLast) ? host : last
  const inherited = inheritedBy.get(base)!
  const settings = { ...base }
  for (const name of limitNames) {
    const change = changeIn(context, name)
    if (change !== undefined && change !== changeIn(inherited, name)) settings[name] = change.value
  }
  return settings
}

const combined = new WeakMap<Context.Context<never>, Settings>()

/** The limits in force in a context: what reading {@link Limits} gives under it. */
export const fromContext = (context: Context.Context<never>): Settings => {
  let settings = combined.get(context)
  if (settings === undefined) combined.set(context, (settings = combine(context)))
  return settings
}

const derive = (inherited: Context.Context<never>, changes: Partial<Settings>): Settings => {
  const settings = { ...fromContext(inherited), ...changes }
  inheritedBy.set(settings, inherited)
  return settings
}

/** What a layer provides to change some limits, given the context that it is built in. */
export const changeLimits = (
  inherited: Context.Context<never>,
  changes: Partial<Settings>,
): Context.Context<never> => {
  let provided: Context.Context<never> = Context.make(Limits, derive(inherited, changes))
  for (const [name, tag] of changeTags) {
    const value = changes[name]
    if (value !== undefined) provided = Context.add(provided, tag, { value })
  }
  return provided
}

/** {@link changeLimits} for the host's layer, whose changes give way to those of any layer merged with it. */
export const changeHostLimits = (
  inherited: Context.Context<never>,
  changes: Partial<Settings>,
): Context.Context<never> => {
  const settings = derive(inherited, changes)
  return Context.add(Context.make(Limits, settings), hostTag, settings)
}

/** Whether the application has chosen the memory limit in this context, even if it chose the default's number. */
export const isMemoryChosen = (context: Context.Context<never>): boolean => {
  const { memory } = fromContext(context)
  return memory !== defaults.memory || memory === changeIn(context, "memory")?.value
}

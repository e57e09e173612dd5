/** The methods that masters, servers and clients share. */
import * as Effect from "effect/Effect"
import { checkRange, invalid } from "./arguments.js"
import { defaultOptions, type Endpoint } from "./endpoint.js"
import { InvalidArgument, SocketError, Unsupported } from "./errors.js"
import { type Code, type Descriptor, wildcard } from "./network.js"
import type { Options, Socket, TimeoutInput } from "./sockets.js"
import { secondsOn, toSeconds } from "./timer.js"

/** What differs between the kinds of socket. */
export interface Kind<Unusable> {
  /** Runs an operation if the object may still be used. */
  readonly guard: <A, E>(operation: () => Effect.Effect<A, E>) => Effect.Effect<A, E | Unusable>
  /** Readies a descriptor from `setfd` for this kind of socket, or says why it will not do. */
  readonly admit: (descriptor: Descriptor) => Code | undefined
}

const timeoutOfMode = { b: "block", block: "block", t: "total", total: "total" } as const

const setTimeoutOf = (endpoint: Endpoint, value: TimeoutInput, mode: keyof typeof timeoutOfMode) => {
  const seconds = toSeconds(value)
  if (Number.isNaN(seconds)) return invalid("a timeout", "seconds, a duration or null", value)
  if (!Object.hasOwn(timeoutOfMode, mode)) return invalid("a timeout's mode", '"b" or "t"', mode)
  endpoint.timeouts = { ...endpoint.timeouts, [timeoutOfMode[mode]]: seconds }
  return Effect.void
}

const isLinger = (value: Options[keyof Options]): boolean =>
  typeof value === "object" &&
  typeof value?.on === "boolean" &&
  Number.isFinite(value.timeout) &&
  value.timeout >= 0

const unknownOption = (name: string) =>
  invalid("an option", `one of ${Object.keys(defaultOptions).join(", ")}`, name)

const setOption = (
  endpoint: Endpoint,
  name: keyof Options,
  value: Options[keyof Options],
): Effect.Effect<void, InvalidArgument | Unsupported> => {
  if (!Object.hasOwn(defaultOptions, name)) return unknownOption(name)
  if (name === "linger" ? !isLinger(value) : typeof value !== "boolean") {
    return invalid(
      name,
      name === "linger" ? "{ on, timeout } with seconds from 0 up" : "true or false",
      value,
    )
  }
  if (name === "reuseaddr" && !value)
    return Effect.fail(new Unsupported({ feature: "turning reuseaddr off" }))
  if (name === "ipv6-v6only" && value !== endpoint.options[name]) {
    if (endpoint.family === "inet" || endpoint.descriptor !== undefined) {
      const message = "ipv6-v6only can change only on an IPv6 master, before bind or connect"
      return Effect.fail(new InvalidArgument({ message }))
    }
  }
  endpoint.options = {
    ...endpoint.options,
    [name]: typeof value === "object" ? Object.freeze({ ...value }) : value,
  }
  endpoint.applyOptions()
  return Effect.void
}

const setStats = (endpoint: Endpoint, received?: number, sent?: number, age?: number) => {
  for (const [name, value] of Object.entries({ received, sent, age })) {
    if (value !== undefined && !Number.isFinite(value)) return invalid(name, "a finite number", value)
  }
  if (received !== undefined) endpoint.received = received
  if (sent !== undefined) endpoint.sent = sent
  if (age !== undefined) endpoint.born = secondsOn(endpoint.clock) - age
  return Effect.void
}

const setDescriptor = (
  endpoint: Endpoint,
  fd: number,
  admit: Kind<never>["admit"],
): Effect.Effect<void, InvalidArgument | Unsupported> => {
  if (fd === -1) return endpoint.replace(undefined)
  const feature = endpoint.network.missing?.()
  if (feature !== undefined) return Effect.fail(new Unsupported({ feature }))
  const refuse = (code: Code) =>
    Effect.fail(
      code === "EEXIST"
        ? new Unsupported({ feature: "taking a descriptor that Node already watches" })
        : new InvalidArgument({
            message: `cannot use descriptor ${fd}: ${new SocketError({ code }).message}`,
          }),
    )
  const descriptor = endpoint.network.adopt(fd)
  if (typeof descriptor === "string") return refuse(descriptor)
  const fault = admit(descriptor)
  return fault === undefined ? endpoint.replace(descriptor) : refuse(fault)
}

/** The shared methods, for a socket of the given kind over an endpoint. */
export const commonMethods = <Unusable>(
  endpoint: Endpoint,
  { guard, admit }: Kind<Unusable>,
): Socket<Unusable> => {
  const get = <A>(read: () => A) => guard(() => Effect.succeed(read()))
  // The public signature omits InvalidArgument, since only a call that the types forbid can name an unknown option.
  function getoption<Name extends keyof Options>(name: Name): Effect.Effect<Options[Name], Unusable>
  function getoption(name: keyof Options): Effect.Effect<unknown, Unusable | InvalidArgument> {
    return Object.hasOwn(defaultOptions, name) ? get(() => endpoint.options[name]) : unknownOption(name)
  }
  return {
    close: Effect.uninterruptible(Effect.ignore(guard(() => endpoint.close()))),
    dirty: get(() => false),
    getfd: Effect.orElseSucceed(
      get(() => endpoint.descriptor?.share() ?? -1),
      () => -1,
    ),
    setfd: (fd) =>
      Effect.zipRight(
        checkRange("a descriptor", fd, -1, 2 ** 31 - 1),
        Effect.uninterruptible(guard(() => setDescriptor(endpoint, fd, admit))),
      ),
    getoption,
    setoption: (name, value) => guard(() => setOption(endpoint, name, value)),
    getsockname: get(() => endpoint.descriptor?.local ?? { ...wildcard(endpoint.family ?? "inet"), port: 0 }),
    getstats: get(() => ({
      received: endpoint.received,
      sent: endpoint.sent,
      age: secondsOn(endpoint.clock) - endpoint.born,
    })),
    setstats: (received, sent, age) => guard(() => setStats(endpoint, received, sent, age)),
    gettimeout: get(() => ({ ...endpoint.timeouts })),
    settimeout: (value, mode = "b") => guard(() => setTimeoutOf(endpoint, value, mode)),
  }
}

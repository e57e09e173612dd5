// If one of these fails after an upgrade of Effect, long work either blocks under runPromise or throws under runSync.
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as ManagedRuntime from "effect/ManagedRuntime"
import * as Schema from "effect/Schema"
import { expect, it } from "vitest"
import { isRunSyncOnStack, runModeOf } from "../../src/effectInternals/synchronous.js"

const mode = Effect.withFiberRuntime<string>((fiber) => Effect.succeed(runModeOf(fiber)))
const inChild = Effect.flatMap(Effect.fork(mode), Fiber.join)

it("tells runSync from runPromise, also in a child fiber", async () => {
  expect(Effect.runSync(Effect.all([mode, inChild]))).toEqual(["sync", "sync"])
  expect(await Effect.runPromise(Effect.all([mode, inChild]))).toEqual(["async", "async"])
})

it("takes Schema's synchronous functions for runSync", () => {
  const schema = Schema.transformOrFail(Schema.String, Schema.String, {
    decode: () => mode,
    encode: () => mode,
  })
  expect(Schema.decodeSync(schema)("")).toBe("sync")
})

it("takes a fiber that has outlived its runSync for asynchronous", async () => {
  const fiber = Effect.runSync(
    Effect.forkDaemon(
      Effect.zipRight(
        Effect.promise(async () => {}),
        mode,
      ),
    ),
  )
  expect(await Effect.runPromise(Fiber.join(fiber))).toBe("async")
})

it.each(["runSync", "runPromise"] as const)(
  "knows every call of a ManagedRuntime but a first %s",
  async (first) => {
    const runtime = ManagedRuntime.make(Layer.empty)
    expect([await runtime[first](mode), runtime.runSync(mode), await runtime.runPromise(mode)]).toEqual([
      "unknown",
      "sync",
      "async",
    ])
  },
)

it("finds a ManagedRuntime's first runSync on the stack, and no other way of running", async () => {
  const [runtime, check] = [() => ManagedRuntime.make(Layer.empty), Effect.sync(isRunSyncOnStack)]
  const found = [runtime().runSync(check), runtime().runSyncExit(check), await runtime().runPromise(check)]
  expect(found).toMatchObject([true, { value: true }, false])
})

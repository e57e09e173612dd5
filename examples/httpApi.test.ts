// The same service with its layers swapped: no socket is opened, and the configuration and libraries are the test's.
import { FetchHttpClient, HttpApiBuilder, HttpApiClient, HttpServer } from "@effect/platform"
import { expect, it } from "@effect/vitest"
import { Code, Errors, Library, Limits, Testing, Text, Tree } from "avram-effect"
import { ConfigProvider, Deferred, Effect, Fiber, Layer } from "effect"
import { api, OutOfTime, service } from "./httpApi.js"

const { cat, compose, couple, identity, iterate, left, library, reverse } = Code

/** The service's `fetch` and its typed client, on a host in memory with these layers over it. */
const connect = Effect.fnUntraced(function* (swapped: Layer.Layer<never> = Layer.empty) {
  const host = Layer.provideMerge(swapped, Testing.layer())
  const { handler, dispose } = HttpApiBuilder.toWebHandler(
    Layer.provideMerge(Layer.merge(service, HttpServer.layerContext), host),
  )
  yield* Effect.addFinalizer(() => Effect.promise(dispose))
  const fetch: typeof globalThis.fetch = (url, options) => handler(new Request(url, options))
  const client = yield* Effect.provide(
    HttpApiClient.make(api, { baseUrl: "http://service" }),
    Layer.provide(FetchHttpClient.layer, Layer.succeed(FetchHttpClient.Fetch, fetch)),
  )
  return {
    run: (payload: { program: string; argument: string; steps?: number }) => client.machine.run({ payload }),
    apply: (program: Tree.Tree, argument: Tree.Tree) =>
      Effect.map(client.machine.apply({ payload: { program, argument } }), ({ result }) => result),
    post: (body: object) =>
      Effect.promise(async () => {
        const headers = { "content-type": "application/json" }
        const response = await fetch("http://service/apply", {
          method: "POST",
          headers,
          body: JSON.stringify(body),
        })
        return { status: response.status, body: await response.json() }
      }),
  }
})

it.scoped("runs a program from text, and says how many steps it took", () =>
  Effect.gen(function* () {
    const { run } = yield* connect()
    const request = { program: "map(reverse)", argument: '<"stressed">' }
    expect(yield* run(request)).toEqual({ result: "<'desserts'>", steps: 11 })
    expect(yield* Effect.flip(run({ ...request, steps: 10 }))).toMatchObject({
      _tag: "OutOfSteps",
      budget: 10,
    })
    const mistake = yield* Effect.flip(run({ ...request, program: "map(revers)" }))
    expect(mistake).toMatchObject({ _tag: "InvalidProgramText", line: 1, column: 5, suggestion: "reverse" })
    expect((yield* Effect.flip(run({ program: "left", argument: "nil" })))._tag).toBe("UncaughtException")
  }),
)

it.scoped("gives no request more steps than the service allows", () =>
  Effect.gen(function* () {
    const { run } = yield* connect(Layer.setConfigProvider(ConfigProvider.fromJson({ MAX_STEPS: 500 })))
    const endless = { program: "iterate(identity, identity)", argument: "1" }
    for (const request of [endless, { ...endless, steps: 1e9 }])
      expect(yield* Effect.flip(run(request))).toMatchObject({ _tag: "OutOfSteps", budget: 500 })
  }),
)

it.scoped("carries trees there and back", () =>
  Effect.gen(function* () {
    const { apply, post } = yield* connect()
    const result = yield* apply(reverse, yield* Text.standardStrung("stressed"))
    expect(yield* Text.standardUnstrung(result)).toBe("desserts")
    expect(yield* post({ program: "d", argument: "\\" })).toEqual({ status: 200, body: { result: "\\" } })
  }),
)

it.scoped("refuses what is not a tree, and says why", () =>
  Effect.gen(function* () {
    const { post } = yield* connect()
    expect(yield* post({ program: "{", argument: "<" })).toMatchObject({
      status: 400,
      body: { issues: [{ path: ["program"], message: "invalid concrete syntax; the data end too soon" }] },
    })
  }),
)

it.scoped("gives the client the machine's own errors", () =>
  Effect.gen(function* () {
    const { apply } = yield* connect(Limits.layer({ memory: 2 ** 20 }))
    const exception = yield* Effect.flip(apply(left, null))
    expect(exception).toBeInstanceOf(Errors.UncaughtException)
    expect(exception.message).toBe("invalid deconstruction")
    const doubling = iterate(identity, compose(cat, couple(identity, identity)))
    const overflow = yield* Effect.flip(apply(doubling, Tree.unit))
    expect(overflow).toBeInstanceOf(Errors.MemoryOverflow)
    expect(overflow).toMatchObject({ limit: "memory" })
  }),
)

it.scoped("stops an endless program when its time is up", () =>
  Effect.gen(function* () {
    const { apply } = yield* connect(
      Layer.setConfigProvider(ConfigProvider.fromJson({ TIMEOUT: "50 millis" })),
    )
    expect(yield* Effect.flip(apply(iterate(identity, identity), Tree.unit))).toEqual(
      new OutOfTime({ millis: 50 }),
    )
  }),
)

it.scoped("answers one request while another waits in a library, and offers no other library", () =>
  Effect.gen(function* () {
    const entered = yield* Deferred.make<void>()
    const answer = yield* Deferred.make<Tree.Tree>()
    const wait = Library.effectful(() => Effect.zipRight(Deferred.succeed(entered, undefined), answer))
    const { apply } = yield* connect(Library.layerOnly(Library.make("test", { wait })))
    const waiting = yield* Effect.fork(apply(library("test", "wait"), null))
    yield* entered
    expect((yield* Effect.flip(apply(library("math", "sqrt"), null))).message).toMatch(/unrecognized library/)
    yield* Deferred.succeed(answer, Tree.unit)
    expect(yield* Fiber.join(waiting)).toBe(Tree.unit)
  }),
)

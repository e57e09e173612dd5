// A fiber can yield, and so be interrupted or overtaken, between any two steps. These try every step.
import { describe, expect, it } from "@effect/vitest"
import { Effect, Exit, Fiber, Scheduler, type Scope } from "effect"
import * as NodeTcp from "../../src/node/NodeTcp.js"
import * as Tcp from "../../src/tcp/Tcp.js"
import * as MemoryTcp from "../../src/testing/MemoryTcp.js"
import { decode, failure, LOOPBACK, listening, pair, settle, text } from "./harness.js"
import { yieldingScheduler } from "../support/yieldingScheduler.js"

/** A long send goes round a loop, of which the first rounds show all there is. */
const MOST_STEPS = 150

type Needs = Tcp.Tcp | Scope.Scope

/** Runs a call, holding it before one step for as long as the intruder takes. Gives how the call itself ended. */
type Intrude = <A, E>(
  call: Effect.Effect<A, E, Needs>,
  intruder: (fiber: Fiber.RuntimeFiber<A, E>) => Effect.Effect<unknown, unknown, Needs>,
) => Effect.Effect<Exit.Exit<A, E>, unknown, Needs>

const heldAt = (step: number, onHold: () => void): Intrude =>
  Effect.fnUntraced(function* (call, intruder) {
    const usual = Scheduler.defaultScheduler
    let steps = 0
    let holding = false
    let hold: (task: Scheduler.Task | undefined) => void = () => {}
    const held = new Promise<Scheduler.Task | undefined>((resolve) => (hold = resolve))
    let ended: Exit.Exit<Effect.Effect.Success<typeof call>, Effect.Effect.Error<typeof call>> | undefined
    const scheduler = Scheduler.make(
      (task, ...rest) => (holding ? ((holding = false), hold(task)) : usual.scheduleTask(task, ...rest)),
      () => (holding = steps++ === step) && 0,
    )
    const observed = Effect.onExit(call, (exit) => Effect.sync(() => (ended = exit)))
    const fiber = yield* Effect.fork(Effect.withScheduler(observed, scheduler))
    fiber.addObserver(() => hold(undefined))
    const release = yield* Effect.promise(() => held)
    if (release !== undefined) onHold()
    const intrusion = yield* Effect.fork(intruder(fiber))
    yield* settle
    release?.()
    const exit = yield* Fiber.await(fiber)
    yield* Fiber.join(intrusion)
    return ended ?? exit
  })

const atEveryStep = (name: string, scenario: (intrude: Intrude) => Effect.Effect<unknown, unknown, Needs>) =>
  describe(name, () => {
    for (const [label, layer] of Object.entries({ NodeTcp: NodeTcp.layer, MemoryTcp: MemoryTcp.layer })) {
      it.effect(label, () =>
        Effect.gen(function* () {
          let holds = 0
          for (let step = 0; step < MOST_STEPS && holds >= step; step++) {
            yield* Effect.provide(Effect.scoped(scenario(heldAt(step, () => (holds = step + 1)))), layer)
          }
          expect(holds).toBeGreaterThan(5)
        }),
      )
    }
  })

it("the contract suite's scheduler does yield at every step", async () => {
  const order: Array<number> = []
  const scheduler = yieldingScheduler(1)
  const counting = Scheduler.make(
    (...task) => (order.push(0), scheduler.scheduleTask(...task)),
    (fiber) => scheduler.shouldYield(fiber),
  )
  const step = (): Effect.Effect<void> => Effect.suspend(() => (order.push(1) < 100 ? step() : Effect.void))
  await Effect.runPromise(Effect.withScheduler(step(), counting))
  expect(order.slice(20).join("")).not.toContain("11")
})

const rest = (near: Tcp.Client, far: Tcp.Client) =>
  Effect.all([far.close, near.settimeout(null)]).pipe(Effect.zipRight(text(near.receive("*a"))))

for (const [kind, pattern, taken, left] of [
  ["a line", "*l", "one", "two"],
  ["a count", 2, "on", "e\ntwo"],
] as const) {
  atEveryStep(`an interrupted receive of ${kind} consumes nothing`, (intrude) =>
    Effect.gen(function* () {
      const [near, far] = yield* pair
      yield* far.send("one\ntwo")
      const exit = yield* intrude(near.receive(pattern), Fiber.interrupt)
      const outcome = [Exit.isSuccess(exit) ? decode(exit.value) : "", yield* rest(near, far)]
      expect(outcome).toEqual(Exit.isSuccess(exit) ? [taken, left] : ["", "one\ntwo"])
    }),
  )
}

atEveryStep("a receive that would time out gives its partial or leaves it", (intrude) =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* Effect.all([near.settimeout(0), far.send("part"), settle])
    const exit = yield* intrude(near.receive(), Fiber.interrupt)
    const partial = Exit.isInterrupted(exit) ? "" : (yield* failure(exit)).partial
    expect([partial, yield* rest(near, far)].join("")).toBe("part")
  }),
)

atEveryStep("an interrupted receive leaves no other waiting for bytes that have come", (intrude) =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    const waiting = yield* Effect.fork(text(near.receive()))
    yield* settle
    yield* intrude(Effect.zipRight(far.send("x\nx\n"), near.receive()), Fiber.interrupt)
    if ((yield* far.getstats).sent > 0) expect(yield* Fiber.join(waiting)).toBe("x")
  }),
)

/** More than a socket takes in one write. */
const long = new Uint8Array(5e6).fill(65)

atEveryStep("no send lands inside another", (intrude) =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* near.settimeout(0)
    const { lastIndex } = yield* Effect.flip(near.send(long))
    yield* near.settimeout(null)
    const reader = yield* Effect.fork(far.receive(long.length + 1))
    yield* intrude(near.send(long, lastIndex + 1), () => near.send("B"))
    expect([lastIndex, long.length]).toContain(Buffer.from(yield* Fiber.join(reader)).indexOf("B"))
  }),
)

atEveryStep("an interrupted send writes no more, and holds up no other", (intrude) =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    // Moves on once the send is waiting, so that every step up to there has been tried.
    const reading = Effect.zipRight(Effect.repeatN(settle, 2), far.receive("*a"))
    const reader = yield* Effect.fork(reading)
    yield* intrude(near.send(long), Fiber.interrupt)
    const { sent } = yield* near.getstats
    yield* Effect.all([settle, near.send("B"), near.close])
    expect((yield* Fiber.join(reader)).length).toBe(sent + 1)
  }),
)

atEveryStep("an interrupted shutdown is done or not done", (intrude) =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* intrude(near.shutdown("send"), Fiber.interrupt)
    const sent = Exit.isSuccess(yield* Effect.exit(near.send("x")))
    expect((yield* far.read)._tag).toBe(sent ? "Some" : "None")
  }),
)

atEveryStep("nothing is sent once any close has returned", (intrude) =>
  Effect.gen(function* () {
    const [near] = yield* pair
    yield* intrude(near.close, () => Effect.zipRight(near.close, Effect.flip(near.send("x"))))
    expect(yield* near.getfd).toBe(-1)
  }),
)

atEveryStep("an interrupted accept loses no caller", (intrude) =>
  Effect.gen(function* () {
    const { server, port } = yield* listening()
    const caller = yield* Tcp.connect(LOOPBACK, port)
    const exit = yield* intrude(server.accept, Fiber.interrupt)
    const accepted = yield* Effect.orElse(exit, () => server.accept)
    expect(yield* accepted.getpeername).toEqual(yield* caller.getsockname)
  }),
)

atEveryStep("two accepts get a caller each", (intrude) =>
  Effect.gen(function* () {
    const { server, port } = yield* listening()
    yield* Effect.forEach(["a", "b"], (name) => Effect.tap(Tcp.connect(LOOPBACK, port), (c) => c.send(name)))
    const names: Array<string> = []
    const greet = Effect.flatMap(server.accept, (client) => text(client.receive(1)))
    const note = Effect.map(greet, (name) => names.push(name))
    yield* intrude(note, () => note)
    expect(names.toSorted()).toEqual(["a", "b"])
  }),
)

atEveryStep("an interrupted connect can be called again", (intrude) =>
  Effect.gen(function* () {
    const { server, port } = yield* listening()
    const master = yield* Tcp.tcp
    const connect = master.connect(LOOPBACK, port)
    const client = yield* Effect.orElse(yield* intrude(connect, Fiber.interrupt), () => connect)
    expect(yield* (yield* server.accept).getpeername).toEqual(yield* client.getsockname)
  }),
)

atEveryStep("an interrupted Tcp.connect with a timeout ends", (intrude) =>
  Effect.gen(function* () {
    const { port } = yield* listening()
    const exit = yield* intrude(
      Effect.zipRight(Tcp.connect(LOOPBACK, port, { timeout: 60 }), Effect.never),
      Fiber.interrupt,
    )
    expect(Exit.isInterrupted(exit)).toBe(true)
  }),
)

atEveryStep("of two connects, one gets the client that it asked for", (intrude) =>
  Effect.gen(function* () {
    const master = yield* Tcp.tcp
    const outcomes: Array<unknown> = []
    const connect = ({ port }: { port: number }) =>
      Effect.match(
        Effect.flatMap(master.connect(LOOPBACK, port), (client) => client.getpeername),
        {
          onFailure: ({ _tag }) => outcomes.push(_tag),
          onSuccess: (peer) => outcomes.push(peer.port === port),
        },
      )
    const other = yield* listening()
    yield* intrude(connect(yield* listening()), () => connect(other))
    expect(new Set(outcomes)).toEqual(new Set(["Spent", true]))
  }),
)

atEveryStep("an interrupted listen can be called again, and a close is reported as one", (intrude) =>
  Effect.gen(function* () {
    const bound = Effect.tap(Tcp.tcp, (master) => master.bind(LOOPBACK, 0))
    const master = yield* bound
    const server = yield* Effect.orElse(yield* intrude(master.listen(), Fiber.interrupt), () =>
      master.listen(),
    )
    expect(server._tag).toBe("Server")
    const doomed = yield* bound
    const exit = yield* intrude(doomed.listen(), () => doomed.close)
    expect(["Server", "Closed"]).toContain((yield* Effect.merge(exit))._tag)
  }),
)

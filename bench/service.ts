/**
 * Drives examples/httpApi.ts while 20 endless programs run in it, one of them over a tree of 5 million pairs.
 * The service is a process of its own, which notes its event loop's delay.
 *   npm run bench:service
 *   npm run bench:service -- --echo    another such tree goes there and back all the while
 */
import { fork } from "node:child_process"
import { once } from "node:events"
import { monitorEventLoopDelay } from "node:perf_hooks"
import { setTimeout } from "node:timers/promises"
import { fileURLToPath } from "node:url"
import { HttpServer } from "@effect/platform"
import { Code, Codec, NodeAvram, Text, Tree } from "avram-effect"
import { Effect, Schema } from "effect"
import { server } from "../examples/httpApi.js"

const ENDLESS = 20
const LARGE = 5_000_000
const SECONDS = 10
/** Short requests before measuring, so that V8 has compiled the server. */
const WARM_UP = 500
/** In milliseconds. */
const targets = { p99: 50, worst: 100 }

interface Spread {
  readonly median: number
  readonly p99: number
  readonly worst: number
}

/** Tells its parent its port, and then measures from one message to the next. */
const serve = Effect.gen(function* () {
  const { address } = yield* HttpServer.HttpServer
  const message = Effect.promise(() => once(process, "message"))
  const delay = monitorEventLoopDelay({ resolution: 1 })
  process.send?.(HttpServer.formatAddress(address))
  yield* message
  delay.enable()
  yield* message
  const spread: Spread = {
    median: delay.percentile(50) / 1e6,
    p99: delay.percentile(99) / 1e6,
    worst: delay.max / 1e6,
  }
  process.send?.(spread)
  yield* Effect.promise(() => once(process, "disconnect"))
}).pipe(Effect.provide(server(0)))

const { compose, couple, identity, iterate, left, map, reverse, right } = Code
const raw = Schema.encodeSync(Codec.TreeFromString)
const request = (program: Tree.Tree, argument: Tree.Tree) =>
  JSON.stringify({ program: raw(program), argument: raw(argument) })

const spreadOf = (samples: ReadonlyArray<number>): Spread => {
  const sorted = samples.toSorted((a, b) => a - b)
  const at = (part: number) => sorted[Math.floor(part * (sorted.length - 1))] ?? Number.NaN
  return { median: at(0.5), p99: at(0.99), worst: at(1) }
}

const show = ({ median, p99, worst }: Spread) =>
  `median ${median.toFixed(1)} ms, 99th percentile ${p99.toFixed(1)} ms, worst ${worst.toFixed(1)} ms`

const drive = async () => {
  // A list of nils, so that no pair is shared or small.
  const large = Tree.fromIterable(Array.from({ length: LARGE }, () => null))
  const word = Effect.runSync(Text.standardStrung("stressed"))
  const loops = [identity, reverse, map(compose(left, couple(identity, right)))]
  const endless = Array.from({ length: ENDLESS }, (_, at) =>
    at === 0
      ? request(iterate(identity, reverse), large)
      : request(iterate(identity, loops[at % loops.length]!), word),
  )
  const short = { body: request(reverse, word), result: raw(Effect.runSync(Text.standardStrung("desserts"))) }
  const echo = { body: request(identity, large), result: raw(large) }

  const runner = fileURLToPath(new URL("../scripts/run.mjs", import.meta.url))
  const child = fork(runner, [import.meta.filename, "--serve"], {
    env: { ...process.env, TIMEOUT: `${SECONDS} seconds` },
  })
  try {
    const [url] = await once(child, "message")
    const post = (body: string) =>
      fetch(`${url}/apply`, { method: "POST", headers: { "content-type": "application/json" }, body })
    const timed = async ({ body, result }: typeof short) => {
      const start = performance.now()
      const answer = await (await post(body)).text()
      if (answer !== JSON.stringify({ result })) throw new Error(`a wrong answer: ${answer.slice(0, 200)}`)
      return performance.now() - start
    }
    for (let count = 0; count < WARM_UP; count++) await timed(short)

    child.send("start")
    let isOver = false
    const repeat = async (exchange: typeof short, pause: number) => {
      const times: Array<number> = []
      for (; !isOver; await setTimeout(pause)) times.push(await timed(exchange))
      return times
    }
    const [statuses, shorts, echoes] = await Promise.all([
      Promise.all(endless.map(async (body) => (await post(body)).status)).finally(() => (isOver = true)),
      repeat(short, 10),
      process.argv.includes("--echo") ? repeat(echo, 100) : [],
    ])
    child.send("stop")
    const [delay]: Array<Spread> = await once(child, "message")

    const timedOut = statuses.filter((status) => status === 504).length
    console.log(`endless programs that ran until their timeout of ${SECONDS} s: ${timedOut} of ${ENDLESS}`)
    console.log(`the event loop's delay: ${show(delay!)}`)
    console.log(`${shorts.length} short requests: ${show(spreadOf(shorts))}`)
    if (echoes.length > 0)
      console.log(`${echoes.length} round trips of ${LARGE} pairs: ${show(spreadOf(echoes))}`)
    const isMet = timedOut === ENDLESS && delay!.p99 < targets.p99 && delay!.worst < targets.worst
    console.log(
      `a delay under ${targets.p99} ms, and ${targets.worst} ms at worst: ${isMet ? "met" : "MISSED"}`,
    )
    process.exitCode = isMet ? 0 : 1
  } finally {
    child.disconnect()
  }
}

if (process.argv[2] === "--serve") NodeAvram.runMain(serve)
else await drive()

// A Cloudflare Worker that evaluates on request. `workerd.test.ts` bundles it and sends the requests.
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as ManagedRuntime from "effect/ManagedRuntime"
import * as Stream from "effect/Stream"
import {
  ByteChannel,
  Code,
  Codec,
  Libraries,
  Limits,
  Machine,
  RawStream,
  Text,
  Tree,
  Typed,
  Version,
} from "../../src/browser.js"

const services = Layer.merge(Version.layer, Libraries.layer)
const runtime = ManagedRuntime.make(services)

const strings = { input: Codec.string, output: Codec.string }
/** Reverses a list one item at a time, so that a long one takes many steps. */
const slowReverse = Code.compose(
  Code.right,
  Code.compose(
    Code.iterate(
      Code.left,
      Code.couple(
        Code.compose(Code.right, Code.left),
        Code.couple(Code.compose(Code.left, Code.left), Code.right),
      ),
    ),
    Code.couple(Code.identity, Code.constant(null)),
  ),
)
const forever = (step: Code.Code) => Code.iterate(Code.constant(Tree.unit), step)

/** One loaded program serves all requests. It is loaded by the first. */
const loaded = Effect.runSync(Effect.cached(Typed.load(slowReverse, strings)))

const routes: Record<
  string,
  (body: string) => Effect.Effect<unknown, { readonly _tag: string }, Version.Version>
> = {
  "/cold": Typed.make(slowReverse, strings),
  "/loaded": (body) => Effect.flatMap(loaded, (reverse) => reverse(body)),
  "/sqrt": (body) =>
    Typed.make(Code.library("math", "sqrt"), { input: Codec.double, output: Codec.double })(Number(body)),
  "/raw": (body) =>
    Effect.gen(function* () {
      const source = yield* ByteChannel.fromStream(RawStream.encode(Stream.fromEffect(Text.strung(body))))
      return yield* Stream.mkString(Stream.mapEffect(RawStream.fromSource(source), Text.unstrung))
    }).pipe(Effect.scoped),
  "/endless": () =>
    Effect.timeout(Machine.apply(forever(Code.couple(Code.right, Code.left)), Tree.natural(6)), 50),
  "/greedy": () =>
    Effect.provide(
      Machine.apply(forever(Code.couple(Code.constant(null), Code.identity)), null),
      Limits.layer({ memory: 2 ** 22 }),
    ),
  // The answer goes out while this work still waits for a turn, and workerd then drops the callback that it waits for.
  "/abandoned": (body) =>
    Effect.all([
      Effect.forkDaemon(Machine.apply(forever(Code.identity), null)),
      Effect.forkDaemon(Effect.flatMap(loaded, (reverse) => reverse(body))),
      Effect.sleep(5),
    ]).pipe(Effect.as("left")),
}

export default {
  async fetch(request: Request): Promise<Response> {
    const { pathname, search } = new URL(request.url)
    const answer = Effect.catchAll(routes[pathname]!(await request.text()), (error) =>
      Effect.succeed(error._tag),
    )
    const isManaged = search === "?managed"
    return new Response(
      String(
        await (isManaged ? runtime.runPromise(answer) : Effect.runPromise(Effect.provide(answer, services))),
      ),
    )
  },
}

// Serves Machine.apply over loopback, asks it a few questions, and ends:
//   node scripts/run.mjs examples/server.ts
//
// A request is the tree (program, argument) in the raw format. The answer is (unit, result), or (nil,
// message) if the program failed. One connection carries any number of requests.
import {
  Code,
  Limits,
  Machine,
  NodeAvram,
  NodeTcp,
  RawFile,
  RawStream,
  Reporter,
  Tcp,
  Text,
  Tree,
} from "avram-effect"
import { Console, Effect, Layer, Stream } from "effect"

const answer = (request: Tree.Tree) =>
  Effect.fromNullable(request).pipe(
    Effect.flatMap(({ head, tail }) => Machine.apply(head, tail)),
    Effect.timeout("1 second"),
    Effect.map((result) => Tree.join(Tree.unit, result)),
    Effect.catchTags({
      NoSuchElementException: () => refusal("a request is a pair"),
      TimeoutException: () => refusal("out of time"),
      UncaughtException: ({ message }) => refusal(message),
      MemoryOverflow: ({ message }) => refusal(message),
    }),
  )

const refusal = (message: string) => Effect.map(Text.strung(message), (text) => Tree.join(null, text))

// NodeAvram.layer is jailed, so a client's virtual code cannot start programs.
const session = (client: Tcp.Client) =>
  client.settimeout("30 seconds").pipe(
    Effect.zipRight(
      RawStream.fromSource(client).pipe(Stream.mapEffect(answer), RawStream.encode, Stream.run(client.sink)),
    ),
    Effect.catchAll((error) => Reporter.warning(`dropped ${client.name}: ${error.message}`)),
  )

const ask = Effect.fnUntraced(function* (client: Tcp.Client, program: Tree.Tree, input: string) {
  yield* RawFile.write(client, Tree.join(program, yield* Text.strung(input)))
  const reply = yield* RawFile.receivedList(client)
  const text = yield* Text.unstrung(reply?.tail ?? null)
  yield* Console.log(`${Code.show(program)} on "${input}" ${reply?.head ? "gives" : "fails:"} ${text}`)
})

const main = Effect.gen(function* () {
  const server = yield* Tcp.bind("127.0.0.1", 0)
  yield* Effect.forkScoped(server.serve(session))

  const client = yield* Tcp.connect("127.0.0.1", (yield* server.getsockname).port)
  yield* ask(client, Code.reverse, "stressed")
  yield* ask(client, Code.left, "")
  yield* ask(client, Code.iterate(Code.identity, Code.identity), "again")
  yield* ask(client, Code.compose(Code.cat, Code.couple(Code.identity, Code.reverse)), "ab")
})

const limits = Limits.layer({ memory: 64 * 2 ** 20, inputSize: 2 ** 20, outputSize: 2 ** 20 })

NodeAvram.runMain(main.pipe(Effect.scoped, Effect.provide(Layer.merge(NodeTcp.layer, limits))))

import { expect, it } from "@effect/vitest"
import { ByteChannel, Reporter, Testing, Version } from "avram-effect"
import { Effect, Layer } from "effect"

const host = Testing.layer({ files: { "notes.txt": "hello" }, programName: "mine" })

it.effect("runs on swapped layers", () =>
  Effect.gen(function* () {
    const notes = yield* ByteChannel.readFile("notes.txt")
    yield* Reporter.warning(`${notes.length} bytes under ${yield* Version.version}`)
    expect(yield* Testing.stderr).toBe("mine: 5 bytes under 0.0.0\n")
  }).pipe(Effect.provide(Layer.merge(host, Version.layerEmulating("0.0.0")))),
)

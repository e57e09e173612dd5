// The same application with its layers swapped: no disk is touched, and failures come on demand.
import { expect, it } from "@effect/vitest"
import { Limits, Testing } from "avram-effect"
import { Effect } from "effect"
import { sortFile } from "./application.js"

const files = { "fruit.txt": "banana\nfig\napple\n", "empty.txt": "", "sorted.txt": "as it was" }
const inMemory = Effect.provide(Testing.layer({ files }))

it.effect("sorts lines by length", () =>
  Effect.gen(function* () {
    yield* sortFile("fruit.txt", "sorted.txt")
    expect((yield* Testing.files)["sorted.txt"]).toBe("fig\napple\nbanana\n")
  }).pipe(inMemory),
)

it.effect("warns of an empty file", () =>
  Effect.gen(function* () {
    yield* sortFile("empty.txt", "sorted.txt")
    expect(yield* Testing.stderr).toBe("avram: empty.txt is empty\n")
  }).pipe(inMemory),
)

it.effect("keeps the old file when the disk is full", () =>
  Effect.gen(function* () {
    yield* Testing.inject({ kind: "NoSpace" })
    const error = yield* Effect.flip(sortFile("fruit.txt", "sorted.txt"))
    expect(error).toMatchObject({ _tag: "CantWrite", reason: "ENOSPC" })
    expect(yield* Testing.files).toEqual(files)
  }).pipe(inMemory),
)

it.effect("refuses a file beyond the limits", () =>
  Effect.gen(function* () {
    const error = yield* Effect.flip(sortFile("fruit.txt", "sorted.txt"))
    expect(error).toMatchObject({ _tag: "MemoryOverflow", limit: "inputSize" })
  }).pipe(Effect.provide(Limits.layer({ inputSize: 10 })), inMemory),
)

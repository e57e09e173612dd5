import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import type * as Tracer from "effect/Tracer"
import * as Codec from "../../src/data/Codec.js"
import * as Typed from "../../src/machine/Typed.js"
import * as NodeAvram from "../../src/node/NodeAvram.js"
import * as Ursala from "../../src/ursala/Ursala.js"
import { recording } from "../support/spans.js"

const folder = process.env.URSALA_DIR

it.live.skipIf(folder === undefined)("the real compiler compiles, explains mistakes and stays warm", () =>
  Effect.gen(function* () {
    const spans: Array<Tracer.Span> = []
    const compileF = (source: string) =>
      Effect.flatMap(recording(Ursala.compile(source), spans), Ursala.get("f"))
    const onNaturals = { input: Codec.natural, output: Codec.natural }
    const square = yield* compileF("#import nat\n#library+\nf = product+ ~&iiX\n")
    expect(yield* Typed.make(square, onNaturals)(12)).toBe(144)
    expect(yield* Typed.make(yield* compileF("#library+\nf = nat-sum/5"), onNaturals)(12)).toBe(17)
    const [cold, warm] = spans.map((span) => Number(span.attributes.get("avram.steps")))
    expect(warm).toBeLessThan(cold! / 10)

    const scale = yield* compileF("#import flo\n#library+\nf = times/1.5")
    expect(yield* Typed.make(scale, { input: Codec.double, output: Codec.double })(3)).toBe(4.5)
    expect(yield* Effect.flip(compileF("#library+\nf = product\n"))).toMatchObject({
      message: "fun:source.fun:2:5: unrecognized identifier: product",
      line: 2,
      column: 5,
    })
    const endless = Effect.timeout(compileF("#library+\nsame = ~&\nf = (same-> same) 1\n"), "1 second")
    expect((yield* Effect.flip(endless))._tag).toBe("TimeoutException")
    expect((yield* Effect.flip(compileF("f = 1"))).message).toMatch(/makes no library/)
  }).pipe(Effect.provide(Ursala.layerCompiler(folder!)), Effect.provide(NodeAvram.layer)),
)

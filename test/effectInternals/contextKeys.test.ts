import { expect, it } from "@effect/vitest"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { servicesUnder } from "../../src/effectInternals/contextKeys.js"

const layer = (key: string, value: number) => Layer.succeed(Context.GenericTag<never, number>(key), value)

it.effect(
  "lists the services under a prefix in the order of their layers, a replaced one in its first place",
  () =>
    Effect.contextWith((context: Context.Context<never>) =>
      expect(servicesUnder(context, "mine/")).toEqual([4, 2, 5]),
    ).pipe(
      Effect.provide(Layer.merge(layer("mine/z", 4), layer("mine/b", 5))),
      Effect.provide(Layer.mergeAll(layer("mine/z", 1), layer("mine/a", 2), layer("other/mine/", 3))),
    ),
)

import * as Effect from "effect/Effect"
import * as Text from "../../src/data/Text.js"
import * as NodeAvram from "../../src/node/NodeAvram.js"

NodeAvram.runMain(Effect.asVoid(Text.strung("x".repeat(3_000_000))))

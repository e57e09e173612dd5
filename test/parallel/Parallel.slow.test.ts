import { describe } from "@effect/vitest"
import { agreesWithModel } from "./againstModel.js"

describe("the results are the sequential ones, over many seeds", { timeout: 240_000 }, () =>
  agreesWithModel(500),
)

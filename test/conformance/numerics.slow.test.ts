// These cases run the solvers of thirteen libraries, which takes seconds.
import { it } from "@effect/vitest"
import { numericalFiles } from "./answers.js"
import { check } from "./check.js"

it.live.each(numericalFiles)("gives the recorded answers in %s", check)

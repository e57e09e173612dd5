// Reads applications as JSON, and prints the message of each one's exception.
import { readFileSync } from "node:fs"
import * as Effect from "effect/Effect"
import * as Machine from "../../src/machine/Machine.js"
import * as NodeAvram from "../../src/node/NodeAvram.js"
import { type Application, scanned } from "../conformance/answers.js"

const cases: ReadonlyArray<Application> = JSON.parse(readFileSync(0, "utf8"))

Effect.forEach(cases, ({ program, argument }) =>
  Effect.match(Machine.apply(scanned(program), scanned(argument)), {
    onSuccess: () => null,
    onFailure: ({ message }) => message,
  }),
).pipe(
  Effect.map((messages) => console.log(JSON.stringify(messages))),
  NodeAvram.runMain,
)

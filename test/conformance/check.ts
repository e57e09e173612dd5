import { expect } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Libraries from "../../src/libraries/Libraries.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Version from "../../src/services/Version.js"
import { type Application, faultsOf, scanned } from "./answers.js"
import { casesIn } from "./recorded.js"

/** Applies each case in one file of `cases/`, and expects its recorded answer. */
export const check = (file: string) =>
  Effect.forEach(casesIn<Application>(file), (each) =>
    Effect.match(Machine.apply(scanned(each.program), scanned(each.argument)), {
      onSuccess: (result) => faultsOf(each, result),
      onFailure: ({ message }) => faultsOf(each, message),
    }),
  ).pipe(
    Effect.map((faults) => expect(faults.flat()).toEqual([])),
    Effect.provide([Version.layer, Libraries.layer]),
  )

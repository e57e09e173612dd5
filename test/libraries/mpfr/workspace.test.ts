import { expect, it, vi } from "@effect/vitest"
import * as Either from "effect/Either"
import { instantiate } from "../../../src/libraries/mpfr/instance.js"
import { format, parse } from "../../../src/libraries/mpfr/operations.js"
import { fromNatural } from "../../../src/libraries/mpfr/storedForm.js"
import { NEAREST, Workspace } from "../../../src/libraries/mpfr/workspace.js"

const space = new Workspace(await instantiate())
const { gmp } = space

const square = (text: string) =>
  space.use(() => {
    const x = space.blank(20)
    parse(space, x, text)
    gmp.mpfr_sqr(x, x, NEAREST)
    return format(space, x)
  })

it("leaks nothing over a million calls", () => {
  const three = fromNatural(3n, 2)
  const before = gmp.mem.length
  for (let call = 0; call < 1_000_000; call++) {
    if (call % 100 === 0) square("1.5")
    else space.use(() => gmp.mpfr_sqrt(space.blank(2), space.load(three), NEAREST))
  }
  expect(gmp.mem.length).toBe(before)
}, 60_000)

it("turns an abort into an exception, and carries on with a fresh instance", async () => {
  const { buffer } = gmp.mem
  const aborted = space.use(() => gmp.mpfr_get_prec(gmp.mem.length))
  expect(Either.getOrUndefined(Either.flip(aborted))?.lines).toEqual(["mpfr error"])
  await vi.waitUntil(() => gmp.mem.buffer !== buffer)
  expect(square("3")).toEqual(Either.right("9.0000000E+00"))
})

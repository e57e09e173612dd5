import { expect, it } from "@effect/vitest"
import * as Either from "effect/Either"
import { Engine } from "../../../src/libraries/mpfr/engine.js"
import { prepare } from "../../../src/libraries/mpfr/instance.js"
import { format, parse } from "../../../src/libraries/mpfr/operations.js"
import { fromNatural, treeOf } from "../../../src/libraries/mpfr/storedForm.js"
import { NEAREST, Workspace } from "../../../src/libraries/mpfr/workspace.js"

const instantiate = await prepare()
const space = new Workspace(instantiate())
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

it("turns an abort into an exception, and carries on at once with a fresh instance", () => {
  let instances = 0
  const engine = new Engine(() => {
    const binding = instantiate()
    return instances++ > 0
      ? binding
      : { ...binding, mpfr_sqr: () => binding.mpfr_get_prec(binding.mem.length) }
  })
  const squareThree = () => engine.at(engine.names.indexOf("sqr")).call(treeOf(fromNatural(3n, 8)))
  expect(Either.getOrUndefined(Either.flip(squareThree()))?.lines).toEqual(["mpfr error"])
  expect(squareThree()).toEqual(Either.right(treeOf(fromNatural(9n, 8))))
})

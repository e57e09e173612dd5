/** Loops of library calls. Draws differ from run to run, so each program gives only how many it made. */
import { Code, Codec, Libraries, Machine, Text, Tree, Version } from "avram-effect"
import { Effect, Schema } from "effect"
import { target } from "../targets.js"
import { codeFile, compare } from "./comparison.js"
import { nils } from "./inputs.js"

const { compose, constant, couple, identity, library, map, reduce, weight } = Code
const run = <A, E>(effect: Effect.Effect<A, E, Version.Version>) =>
  Effect.runPromise(Effect.provide(effect, [Version.layer, Libraries.layer]))

const thousandTimes = (f: Code.Code) => compose(map(f), constant(nils(1000)))
const millionTimes = (f: Code.Code) =>
  compose(weight, thousandTimes(thousandTimes(compose(constant(null), f))))

const speedOf = async (name: string, program: Code.Code) =>
  (await compare(name, { args: ["--jail", "--raw-output", codeFile(program)] })).speed

export const libraryLoops = async (): Promise<void> => {
  const weights = Array.from({ length: 200 }, (_, index) => 1 + (index % 7))
  const weighted = await run(Schema.encode(Codec.list(Codec.double))(weights))
  const draws = {
    "a million draws": library("mtwist", "u_cont"),
    "a million draws from 200 weights": compose(library("mtwist", "w_disc"), constant(weighted)),
  }
  for (const [name, draw] of Object.entries(draws))
    target(`${name}: speed`, await speedOf(name, millionTimes(draw)), ">=", 4)

  const number = (text: string) =>
    run(
      Effect.flatMap(Text.strung(text), (digits) =>
        Machine.apply(library("mpfr", "str2mp"), Tree.join(Tree.natural(160), digits)),
      ),
    )
  const withConstant = (name: string, operand: Tree.Tree) =>
    compose(library("mpfr", name), couple(identity, constant(operand)))
  // x becomes 0.9999999 x + 0.3, once for each item of a list, so no operand comes twice.
  const step = compose(
    withConstant("add", await number("0.3")),
    withConstant("mul", await number("0.9999999")),
  )
  const loop = Code.iterate(Code.right, couple(compose(step, Code.left), compose(Code.right, Code.right)))
  const list = compose(reduce(Code.cat, null), thousandTimes(constant(nils(500))))
  const program = compose(
    compose(library("mpfr", "mp2str"), Code.left),
    compose(loop, couple(constant(await number("1")), list)),
  )
  target("mpfr at 160 bits: speed", await speedOf("a million mpfr calls at 160 bits", program), ">=", 1)
}

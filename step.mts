import { Code, Metered, NodeAvram } from "avram-effect"
import { Console, Effect } from "effect"

const main = Effect.gen(function* () {
  const palindromes = yield* Code.parse("filter(compose(compare, couple(identity, reverse)))")
  const words = yield* Code.parseData("<'level', 'tree', 'noon'>")
  const { result, steps } = yield* Metered.apply(palindromes, words, { steps: 1000 })
  yield* Console.log(`${Code.showData(result)} in ${steps} steps`)
})

NodeAvram.runMain(main)

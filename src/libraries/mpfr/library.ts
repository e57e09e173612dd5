/** The `mpfr` library: floating point of any precision, on MPFR compiled to WebAssembly. */
import * as Effect from "effect/Effect"
import { type Functions, type LibraryFunction, pure } from "../../machine/Library.js"
import { builtIn } from "../../machine/library/builtIn.js"
import * as Routines from "../../machine/Routines.js"
import { LibraryError } from "../../errors/machine.js"
import { trimmed } from "../../tree/packed.js"
import { pack, type Tree } from "../../tree/pair.js"
import { unpack } from "../../tree/unpack.js"
import { uniform } from "./conventions.js"
import { Engine } from "./engine.js"
import { prepare } from "./instance.js"
import { open } from "./routines.js"

const described = { name: "mpfr", module: "mpfr", needs: "gmp-wasm" }

/** Long calls have an instance of their own, so that cutting one short leaves the brief ones unharmed. */
const stoppable = Routines.make({ ...described, open })

const callStoppably = (index: number, argument: Tree): Effect.Effect<Tree, LibraryError> =>
  Effect.suspend(() => stoppable.call("call", [index, trimmed(pack(argument))])).pipe(
    Effect.flatMap((result) =>
      "lines" in result ? new LibraryError(result) : Effect.succeed(unpack(result)),
    ),
  )

const functionAt = (engine: Engine, index: number): LibraryFunction => {
  const { kernel, isBrief } = engine.at(index)
  return builtIn(
    pure((argument) => engine.at(index).call(argument)),
    {
      isRepeatable: true,
      kernel: kernel && {
        arity: kernel.arity,
        apply: (site, x, y) => engine.at(index).kernel!.apply(site, x, y),
      },
      ifLong: (argument) => (isBrief(argument) ? undefined : callStoppably(index, argument)),
    },
  )
}

/** A call leaves nothing behind in the instance, so every evaluation in the process can share one. */
const shared = Routines.make({
  ...described,
  open: async () => {
    const engine = new Engine(await prepare())
    const functions: Functions = {
      ...Object.fromEntries(engine.names.map((name, index) => [name, functionAt(engine, index)])),
      urandomb: uniform,
    }
    return { functions: () => functions }
  },
})

/** The functions of the library, by name. It fails if gmp-wasm cannot be loaded. */
export const load: Effect.Effect<Functions, LibraryError> = Effect.map(shared.load, ({ functions }) =>
  functions(),
)

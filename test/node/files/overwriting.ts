// Overwrites a file with "new". A second argument is the number of the user and group to become first.
import * as Effect from "effect/Effect"
import * as ByteChannel from "../../../src/files/ByteChannel.js"
import * as NodeAvram from "../../../src/node/NodeAvram.js"

const [path = "", user] = process.argv.slice(2)

const becomeUser = Effect.gen(function* () {
  // The user may not be able to read the checkout, so the package for attributes is loaded first.
  yield* Effect.promise(() => import(String("@napi-rs/xattr")))
  process.setgroups?.([])
  process.setgid?.(Number(user))
  process.setuid?.(Number(user))
})

NodeAvram.runMain(
  Effect.zipRight(
    user === undefined ? Effect.void : becomeUser,
    ByteChannel.writeFile(path, (sink) => sink.write(Buffer.from("new"))),
  ),
)

// Overwrites a file as user and group 1234.
import * as ByteChannel from "../../../src/files/ByteChannel.js"
import * as NodeAvram from "../../../src/node/NodeAvram.js"

process.setgroups?.([])
process.setgid?.(1234)
process.setuid?.(1234)
NodeAvram.runMain(ByteChannel.writeFile(process.argv[2]!, (sink) => sink.write(Buffer.from("new"))))

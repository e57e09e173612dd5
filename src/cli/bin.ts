/** The entry point of the `avram` command. */
import * as NodeAvram from "../node/NodeAvram.js"
import { command } from "./command.js"
import { currentInvocation } from "./invocation.js"

NodeAvram.runMain(command(currentInvocation()))

/**
 * The avram virtual machine as an Effect library. Each public module is a namespace here, and also has a
 * subpath of its own, such as `avram-effect/Text`, which loads less.
 */

export * from "./browser.js"

export * as NodeAvram from "./node/NodeAvram.js"
export * as NodeInteraction from "./node/NodeInteraction.js"
export * as NodeParallel from "./node/NodeParallel.js"
export * as NodeTcp from "./node/NodeTcp.js"

import type { LongCall } from "../../machine/library/longCall.js"

export type Request = Pick<LongCall, "module" | "name" | "args">

export type Reply = { readonly result: unknown } | { readonly thrown: unknown }

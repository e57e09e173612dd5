import { expect, it } from "vitest"
import * as root from "../../src/index.js"
import { exemptions } from "./exemptions.js"
import { table } from "./table.js"

const exported = Object.entries(root).flatMap(([module, values]) =>
  Object.keys(values).map((name) => `${module}.${name}`),
)
const tested = table.flatMap(({ names }) => names)
const exempt = Object.values(exemptions).flatMap((names) => names.trim().split(/\s+/))

const covers = (entry: string, name: string): boolean =>
  entry === name || entry === name.replace(/\..*/, ".*")

it("every export is in table.ts, or in exemptions.ts with a reason", () => {
  expect(exported.filter((name) => ![...tested, ...exempt].some((entry) => covers(entry, name)))).toEqual([])
})

it("every name in those files is an export, and none is in both", () => {
  expect([...tested, ...exempt].filter((entry) => !exported.some((name) => covers(entry, name)))).toEqual([])
  expect(tested.filter((name) => exempt.some((entry) => covers(entry, name)))).toEqual([])
})

import { readFileSync } from "node:fs"
import { expect, it } from "vitest"
import * as root from "../../src/index.js"

const json = (path: string) => JSON.parse(readFileSync(new URL(path, import.meta.url), "utf8"))
const { exports } = json("../../package.json")

it.each(Object.entries<string>(json("values.json")))(
  "%s keeps its subpath and all that it exported",
  (name, values) => {
    expect(exports[`./${name}`]).toMatch(new RegExp(`/${name}\\.js$`))
    expect(Object.keys(Reflect.get(root, name))).toEqual(expect.arrayContaining(values.split(" ")))
  },
)

import { expect, it } from "vitest"
import { fromIterable, join } from "../../src/tree/Tree.js"
import { raw, string } from "../support/trees.js"
import { avram } from "./inMemory.js"
import { at, printing } from "./programs.js"

it.each(["--parameterized", "--map-to-each-file"])(
  "keeps AVRAM_SECRET from the program under %s",
  async (mode) => {
    const { stdout } = await avram({
      args: [mode, "environment.avm", "input.txt"],
      env: { AVRAM_SECRET: "open sesame", HOME: "/home" },
      files: { "environment.avm": raw(printing(at("tail"))), "input.txt": "text\n" },
    })
    expect(stdout).toBe(raw(fromIterable([join(string("HOME"), string("/home"))])))
  },
)

import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { afterAll, describe, expect, it, vi } from "@effect/vitest"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type * as Tree from "../../src/tree/Tree.js"
import { converse } from "../../src/machine/dialogue/interact.js"
import * as Interaction from "../../src/interaction/Interaction.js"
import * as NodeInteraction from "../../src/node/NodeInteraction.js"
import * as Limits from "../../src/services/Limits.js"
import { EOF, readable, replies, type Turn, taking } from "../interaction/interactors.js"

const run = <A, E>(effect: Effect.Effect<A, E>) =>
  Effect.runPromise(Effect.provide(effect, NodeInteraction.layer))
const outputOf = async (command: string) => (await run(replies([[command], EOF])))[0]
const errorOf = async (command: string) => (await run(Effect.flip(replies([[command], EOF])))).lines

const folder = mkdtempSync(`${tmpdir()}/avram-interaction-`)
afterAll(() => rmSync(folder, { recursive: true }))

describe("a dialogue", () => {
  const command = 'printf "name? "; read n; echo "hello $n"'
  it.each([
    ["real", NodeInteraction.layer],
    [
      "scripted",
      Interaction.layerScripted({
        [command]: [{ print: "name? " }, { expect: "ada\n" }, { print: "hello ada\n" }],
      }),
    ],
  ])("mixes lines and characters on the %s terminal", async (_, layer) => {
    const dialogue = replies(
      [[command], ["? "]],
      [
        ["ada", ""],
        ["", "hello "],
      ],
      [[], []],
      [[], EOF],
    )
    expect(await Effect.runPromise(Effect.provide(dialogue, layer))).toEqual([
      ["name? "],
      ["ada", "hello "],
      97,
      ["da"],
    ])
  })

  it("has a controlling terminal, which turns control characters into signals and the end of input", async () => {
    expect(await outputOf("test -t 0 && test -t 2 && echo yes >/dev/tty")).toEqual(["yes"])
    expect(
      await run(replies([["echo go; exec cat"], ["go", ""]], [["\x03"], EOF], [["cat", "\x04"], EOF])),
    ).toHaveLength(3)
  })

  it("is exact to the byte, in commands and in output", async () => {
    expect(await outputOf("printf '\xe9\\0%s' \xff")).toEqual(["\xe9\0\xff"])
    expect(await outputOf("echo \xc3\xa9")).toEqual(["\xc3\xa9"])
  })

  it("sends more than a terminal holds to a command that answers as it reads", async () => {
    const lines = Array.from({ length: 20_000 }, (_, n) => `line ${n}`)
    const answers = await run(replies([["stty -echo; echo go; cat"], ["go", ""]], [[...lines, "\x04"], EOF]))
    expect(answers[1]).toEqual(lines)
  })
})

describe("no output is lost", () => {
  const counting = (count: number) => `awk 'BEGIN { for (i = 0; i < ${count}; i++) print i }'`

  it("from many quick commands at once", async () => {
    const outputs = await Promise.all(Array.from({ length: 20 }, () => outputOf(counting(3000))))
    for (const output of outputs) expect(output).toHaveLength(3000)
  })

  it.each([2000, 13_000, 40_000])("while the program thinks and %d lines wait", async (count) => {
    const step = taking([
      [[counting(count)], [""]],
      [[], EOF],
    ])
    let last: Tree.Tree = null
    await run(
      converse((argument) => {
        last = argument?.tail ?? null
        return argument !== null && last === null ? Effect.delay(step(argument), 400) : step(argument)
      }),
    )
    expect(readable(last)).toHaveLength(count)
  })
})

describe("a command", () => {
  it("that is missing is an error that names it", async () => {
    expect(await errorOf("no-such-command 'a b'")).toEqual([
      "failed interaction (code 1)",
      "no-such-command: command not found",
    ])
    expect(await errorOf("/no/such/path")).toContain("/no/such/path: command not found")
  })

  it("may be built in, or make up for one that is missing", async () => {
    expect(await outputOf("exit 127")).toEqual([])
    expect(await outputOf("A=b printenv A")).toEqual(["b"])
    expect(await outputOf("no-such-command 2>/dev/null || echo instead")).toEqual(["instead"])
  })

  it("is never an option of the shell", async () => {
    expect(await errorOf("--version")).toContain("--version: command not found")
    expect(await outputOf("-x 2>/dev/null; echo $?")).toEqual(["127"])
  })

  it("that is too long is an error", async () => {
    expect(await errorOf(`echo ${"x".repeat(200_000)}`)).toContain("the command is too long")
  })

  it("that floods its terminal stops at the memory limit", async () => {
    const flood = Effect.provide(replies([["yes"], EOF]), Limits.layer({ memory: 1 << 22 }))
    expect((await run(Effect.flip(flood))).lines).toEqual(["memory overflow"])
  })

  it("needs the optional package, and says so", async () => {
    vi.doMock("@lydell/node-pty", () => Promise.reject(new Error("absent")))
    try {
      expect((await errorOf("true"))[1]).toContain("can't load the optional package @lydell/node-pty")
    } finally {
      vi.doUnmock("@lydell/node-pty")
    }
  })
})

describe.runIf(existsSync("/proc/self/stat"))("nothing is left", () => {
  const isAlive = (pid: string) => {
    try {
      return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "latin1"))
    } catch {
      return false
    }
  }
  const gone = (pids: ReadonlyArray<string>) =>
    vi.waitFor(() => expect(pids.filter(isAlive)).toEqual([]), 5000)
  const pidsIn = (reply: Tree.Tree) => (readable(reply) as Array<string>)[0]!.match(/\d+/g)!

  // It ignores the hang-up, and has one job in its own group and one in another.
  const stubborn: Turn = [
    ["trap '' HUP; sleep 60 & a=$!; set -m; sleep 60 & echo $$ $a $! ready; wait"],
    ["ready"],
  ]

  it.each(["failure", "interruption"])("after %s", async (ending) => {
    const pids = await run(
      Effect.gen(function* () {
        const started = yield* Deferred.make<Array<string>>()
        const end = ending === "failure" ? Effect.fail("no") : Effect.never
        const fiber = yield* Effect.fork(
          converse((argument) =>
            argument === null
              ? taking([stubborn])(null)
              : Effect.zipRight(Deferred.succeed(started, pidsIn(argument.tail)), end),
          ),
        )
        yield* Deferred.await(started)
        yield* ending === "failure" ? Fiber.await(fiber) : Fiber.interrupt(fiber)
        return yield* started
      }),
    )
    expect(pids).toHaveLength(3)
    await gone(pids)
  })

  it("of a command still running at the end, which has time to tidy up", async () => {
    const command = `trap 'touch ${folder}/tidied; exit' HUP; sleep 60 & echo $$ $! ready; wait`
    const [lines] = await run(replies([[command], ["ready"]]))
    expect(existsSync(`${folder}/tidied`)).toBe(true)
    await gone((lines as Array<string>)[0]!.match(/\d+/g)!)
  })

  it("of its descriptors", async () => {
    const count = () => readdirSync("/proc/self/fd").length
    await outputOf("true")
    const before = count()
    await run(Effect.repeatN(replies([["true"], EOF], [["cat"], [""]]), 5))
    await vi.waitFor(() => expect(count()).toBeLessThanOrEqual(before))
  })
})

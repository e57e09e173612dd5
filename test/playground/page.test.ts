// The playground in a real Chromium, which CHROMIUM may name.
import { spawn } from "node:child_process"
import { once } from "node:events"
import { mkdtempSync, readFileSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { chromium, type Page } from "playwright-core"
import { afterAll, afterEach, beforeEach, expect, it } from "vitest"
import { Code, Tree } from "../../src/index.js"
import { firstFile } from "../cli/programs.js"
import { runaway } from "../machine/programs.js"
import { raw, string, strings } from "../support/trees.js"

const folder = mkdtempSync(join(tmpdir(), "avram-playground-"))
const server = spawn(
  process.execPath,
  [fileURLToPath(new URL("../../playground/serve.mjs", import.meta.url)), folder],
  {
    stdio: ["ignore", "pipe", "inherit"],
  },
)
const address = /http:\/\/127\.0\.0\.1:\d+\//.exec(String(await once(server.stdout, "data")))![0]
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" })

afterAll(async () => {
  await browser.close()
  server.kill()
  rmSync(folder, { recursive: true })
})

let page: Page
let troubles: Array<string>

beforeEach(async () => {
  const context = await browser.newContext()
  troubles = []
  context.on("request", (request) => {
    if (
      !request
        .url()
        .replace(/^blob:/, "")
        .startsWith(address)
    )
      troubles.push(`fetched ${request.url()}`)
  })
  page = await context.newPage()
  page.on("pageerror", ({ message }) => troubles.push(message))
  page.on("dialog", () => troubles.push("a dialog"))
  await page.goto(address)
  await page.waitForSelector("#run:enabled")
})

afterEach(async () => {
  await page.context().close()
  expect(troubles).toEqual([])
})

const textOf = (selector: string) => page.locator(selector).textContent()
const choose = (label: string) => page.selectOption("#source", { label })

const ending = async () => {
  await page.waitForSelector("#run:enabled")
  return {
    status: await textOf("#status"),
    stdout: await textOf("#stdout"),
    messages: await textOf("#messages"),
  }
}

const run = async () => {
  await page.click("#run")
  return ending()
}

const paste = async (program: Tree.Tree, mode = "filter") => {
  await page.fill("#code", raw(program))
  await page.selectOption("#mode", mode)
}

const drop = async (name: string, contents: string, target = "#program") => {
  const dataTransfer = await page.evaluateHandle(
    `(() => { const d = new DataTransfer(); d.items.add(new File([${JSON.stringify(contents)}], ${JSON.stringify(name)})); return d })()`,
  )
  await page.dispatchEvent(target, "drop", { dataTransfer })
  await page.waitForSelector("#files li")
}

it.each([
  ["Reverse each line", "desserts\nreward\nevil\n"],
  ["Mirror a text", "all programs are trees | seert era smargorp lla\n"],
  ["Swap rows and columns", "tlp\nria\nesi\netr"],
  ["Sierpinski's triangle", "/\\".repeat(16)],
])("runs the example %s", async (title, output) => {
  await choose(title)
  expect(await run()).toEqual({ status: "Done", stdout: expect.stringContaining(output), messages: "" })
})

it("shows combinators, and trees that fold and unfold, by keyboard alone", async () => {
  await paste(Code.constant(Tree.fromIterable([string("ab"), Tree.natural(1000)])))
  await page.keyboard.press("Control+Enter")
  await ending()
  expect(await textOf("#listing")).toBe("constant(<'ab', 1000>)")
  const labels = () => page.locator("#result-tree .node").allTextContents()
  await expect.poll(labels).toEqual(["result 2 items", "#1 'ab'", "#2 1000"])
  await page.focus("#result-tree .node")
  await page.keyboard.press("Tab")
  await page.keyboard.press("Enter")
  await expect.poll(labels).toEqual(["result 2 items", "#1 'ab'", "#1 `a", "#2 `b", "#2 1000"])
  await page.keyboard.press("Shift+Tab")
  await page.keyboard.press("Space")
  await expect.poll(labels).toEqual(["result 2 items"])
})

it("counts the steps of an endless program, stops it, and runs the next", async () => {
  await choose("An endless loop")
  await page.click("#run")
  await expect.poll(() => textOf("#steps"), { timeout: 20_000 }).toMatch(/\d,\d{3},\d{3}/)
  await page.click("#stop")
  expect(await ending()).toMatchObject({ status: "Stopped" })
  await choose("Reverse each line")
  expect(await run()).toMatchObject({ status: "Done", stdout: "desserts\nreward\nevil\n" })
})

it("stops a long call of a library", async () => {
  const huge = Code.constant(Tree.join(Tree.natural(160), string("1e1200000")))
  await paste(Code.compose(Code.library("mpfr", "sin"), Code.compose(Code.library("mpfr", "str2mp"), huge)))
  await page.click("#run")
  await page.waitForTimeout(2000)
  await page.keyboard.press("Escape")
  expect(await ending()).toMatchObject({ status: "Stopped", messages: "" })
  await choose("Reverse each line")
  expect(await run()).toMatchObject({ status: "Done" })
})

it("gives the message of an exception, and of an overflow", async () => {
  await choose("An exception")
  expect(await run()).toMatchObject({ status: "Failed", messages: "invalid deconstruction\n" })
  await paste(runaway["endless recursion"])
  await page.fill("#memory", "8")
  expect(await run()).toMatchObject({ status: "Failed", messages: "avram: memory overflow\n" })
})

it("runs a dropped file", async () => {
  await drop("mirror.avm", `# a comment\n${raw(Code.reverse)}`)
  await page.fill("#text", "pots")
  expect(await run()).toMatchObject({ status: "Done", stdout: "stop" })
})

it.each([
  ["cut short", "{{{{\n", /invalid raw file format in bad.avm; the data end too soon/],
  ["that is a letter", "Dear reader,\n", /bad.avm is text, and not virtual code/],
])("explains a file %s", async (_, contents, message) => {
  await drop("bad.avm", contents)
  expect(await run()).toMatchObject({ status: "Failed", messages: expect.stringMatching(message) })
})

it("keeps markup as text, in output, files and their names, and offers written files", async () => {
  const [name, markup] = ["<img src>", "<script>alert(1)</script>"]
  const writingTo = (path: Tree.Tree) => Code.couple(Code.constant(Tree.join(Tree.unit, path)), firstFile)
  await drop(name, markup, "#text")
  await paste(
    Code.couple(writingTo(null), Code.couple(writingTo(strings("<b>copy")), Code.constant(null))),
    "parameters",
  )
  await page.fill("#words", `'${name}'`)
  expect(await run()).toMatchObject({ status: "Done", stdout: expect.stringContaining(markup) })
  expect([await textOf("#files span"), await textOf("summary"), await textOf("details pre")]).toEqual([
    name,
    "<b>copy, 25 B",
    markup,
  ])
  expect(await page.locator("body :is(script, img, b)").count()).toBe(0)
  await page.click("summary")
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("details a")])
  expect(readFileSync(await download.path(), "utf8")).toBe(markup)
})

it("draws only what is unfolded of a million pairs, and shows only the start of their text", async () => {
  await choose("A million pairs")
  expect((await run()).stdout?.length).toBeLessThan(60_000)
  const nodes = page.locator("#result-tree .node")
  await expect.poll(() => nodes.count()).toBe(10)
  await nodes.last().click()
  await expect.poll(() => nodes.count()).toBe(19)
  expect(await nodes.last().textContent()).toBe("rest 1,000+ items")
})

it("is forbidden by its policy to fetch anything", async () => {
  expect(await page.evaluate(`fetch("style.css").then(() => "fetched", () => "refused")`)).toBe("refused")
})

it("fits a phone's width, and follows the colour scheme", async () => {
  await page.setViewportSize({ width: 360, height: 700 })
  await choose("Sierpinski's triangle")
  await run()
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(360)
  const background = () => page.evaluate("getComputedStyle(document.body).backgroundColor")
  const light = await background()
  await page.emulateMedia({ colorScheme: "dark" })
  expect(await background()).not.toBe(light)
})

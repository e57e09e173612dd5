// The playground in a real Chromium, which CHROMIUM may name.
import { spawn } from "node:child_process"
import { once } from "node:events"
import { mkdtempSync, readFileSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { chromium, type Page } from "playwright-core"
import { afterAll, afterEach, beforeEach, describe, expect, it } from "vitest"
import * as Code from "../../src/code/Code.js"
import { forms, Op } from "../../src/code/forms.js"
import * as Tree from "../../src/tree/Tree.js"
import { firstFile, writing, writingResult } from "../cli/programs.js"
import { runaway } from "../machine/programs.js"
import { raw, strings } from "../support/trees.js"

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

/** Opens an address in a browser context of its own, as another person would. */
const visit = async (url: string) => {
  const context = await browser.newContext({ permissions: ["clipboard-read", "clipboard-write"] })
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
  // The browser logs here whatever the content security policy refuses.
  page.on("console", (message) => message.type() === "error" && troubles.push(message.text()))
  await page.goto(url)
}

beforeEach(async () => {
  troubles = []
  await visit(address)
})

afterEach(async () => {
  for (const context of browser.contexts()) await context.close()
  expect(troubles).toEqual([])
})

const PROGRAM = "#program .cm-content"
const ARGUMENT = "#argument .cm-content"

const textOf = (selector: string) => page.locator(selector).textContent()
const programText = async () => (await page.locator("#program .cm-line").allTextContents()).join("\n")
const labelsOf = (role: string) => page.locator(`#${role}-tree .node`).allTextContents()
const choose = (label: string) => page.selectOption("#source", { label })
const eventually = <A>(read: () => Promise<A>) => expect.poll(read, { timeout: 20_000 })

/** Waits for the run that the last change starts. */
const ending = async () => {
  await page.waitForSelector("#output:is([data-status=done], [data-status=failed], [data-status=stopped])")
  return {
    status: await textOf("#status"),
    stdout: await textOf("#stdout"),
    messages: await textOf("#messages"),
  }
}

const replace = async (editor: string, text: string) => {
  await page.focus(editor)
  await page.keyboard.press("Control+a")
  await (text === "" ? page.keyboard.press("Delete") : page.keyboard.insertText(text))
}

const enter = async (program: string | Tree.Tree, mode = "value") => {
  await page.selectOption("#mode", mode)
  await replace(PROGRAM, typeof program === "string" ? program : Code.show(program))
}

/** Drops a file, and waits until the page has read it and starts a run. */
const drop = async (name: string, contents: string, target = "#program-panel") => {
  await ending()
  await page.evaluate(`new Promise((resolve) => {
    new MutationObserver(resolve).observe(document.getElementById("output"), { attributes: true })
    const dataTransfer = new DataTransfer()
    dataTransfer.items.add(new File([${JSON.stringify(contents)}], ${JSON.stringify(name)}))
    document.querySelector("${target}").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }))
  }).then(() => {})`)
}

describe("the examples", () => {
  it("start with one that runs on load, with real figures", async () => {
    expect(await ending()).toEqual({ status: "Done", stdout: "<'level', 'noon'>", messages: "" })
    expect(await textOf("#steps")).toMatch(/^[1-9]\d*$/)
    expect(await textOf("#in-use")).toMatch(/^[1-9][\d.]* k?B$/)
  })

  it("follow the tutorial", async () => {
    const tutorial = readFileSync(new URL("../../docs/tutorial.md", import.meta.url), "utf8")
    const steps = [
      ["2. Everything is a tree", "identity", "<6, 'hi', (nil, nil), <7>>"],
      ["3. Pointers", "tail.head", "('Alan', 'Ada')"],
      ["4. Recursion", "couple(first, couple(first, rest))", "'ttrreeee'"],
      ["5. Exceptions", "guard(left, constant(<'the list is empty'>))", "the list is empty\n"],
      ["6. Calling a library", "library('math', 'hypot')", "<'5', '13'>"],
      ["7. A budget", "iterate(identity, reverse)", expect.stringContaining("out of steps")],
    ]
    for (const [title, excerpt, output] of steps) {
      await choose(title)
      const { stdout, messages } = await ending()
      expect(`${stdout}${messages}`).toEqual(output)
      for (const text of [tutorial, await programText()]) expect(text).toContain(excerpt)
    }
  })

  it("for texts give what they promise", async () => {
    const outputs = {
      "Reverse each line": "desserts\nreward\nevil\n",
      "Mirror a text": "all programs are trees | seert era smargorp lla\n",
      "Swap rows and columns": "tlp\nria\nesi\netr",
      "Sierpinski's triangle, as raw code": "/\\".repeat(16),
    }
    for (const [title, output] of Object.entries(outputs)) {
      await choose(title)
      expect(await ending()).toEqual({
        status: "Done",
        stdout: expect.stringContaining(output),
        messages: "",
      })
      expect([await textOf("#steps"), await textOf("#in-use")].join()).toMatch(
        /^≈ [1-9][\d,]*,[1-9][\d.]* k?B$/,
      )
    }
  })

  it("do not destroy what was typed, even across a reload", async () => {
    await enter("map(left)")
    await choose("Mirror a text")
    await enter("map(right)")
    await ending()
    await page.reload()
    expect(await programText()).toBe("map(right)")
    await choose("Draft 1")
    expect(await programText()).toBe("map(left)")
  })
})

describe("the editor", () => {
  it("runs a program as it is typed, with colours and completion", async () => {
    await replace(ARGUMENT, "<'stressed', 'live'>")
    await replace(PROGRAM, "")
    await page.keyboard.type("map(rev")
    await page.locator("#program").getByRole("option", { name: "reverse" }).click()
    expect(await programText()).toBe("map(reverse)")
    expect(await ending()).toEqual({ status: "Done", stdout: "<'desserts', 'evil'>", messages: "" })
    // One for map, two for its items, two for reverse, and twelve for the letters.
    expect(await textOf("#steps")).toBe("17")
    const colours = await page.evaluate(
      `Array.from(document.getElementById("program").shadowRoot.querySelectorAll(".cm-line span:not(.cm-matchingBracket)"), (each) => getComputedStyle(each).color)`,
    )
    expect(new Set(colours as Array<string>).size).toBe(2)
  })

  it("offers every combinator", async () => {
    await replace(PROGRAM, "")
    await page.keyboard.press("Control+Space")
    const offered = () => page.locator("#program .cm-completionLabel").allTextContents()
    const names = [...forms.slice(0, Op.Hook).map(({ name }) => name), "identity", "left", "right"]
    await eventually(offered).toEqual(expect.arrayContaining(names))
  })

  it("marks a mistake in place, and can mend it", async () => {
    await enter("# A comment\nmap(revrese)")
    expect(await ending()).toMatchObject({
      status: "Failed",
      stdout: "",
      messages: expect.stringContaining("line 2, column 5"),
    })
    expect(await textOf(".cm-lintRange-error")).toBe("revrese")
    await page.hover(".cm-lintRange-error")
    await page.getByRole("button", { name: "Change to reverse" }).click()
    expect(await ending()).toMatchObject({ status: "Done" })
    expect(await page.locator(".cm-lintRange-error").count()).toBe(0)

    await replace(ARGUMENT, "<1, two>")
    expect((await ending()).messages).toContain("invalid argument at line 1, column 5")
    expect(await textOf("#argument .cm-lintRange-error")).toBe("two")
  })

  it("takes raw code, and offers it as combinators", async () => {
    await replace(ARGUMENT, "<'stressed'>")
    await enter(raw(Code.map(Code.reverse)))
    expect(await ending()).toMatchObject({ status: "Done", stdout: expect.stringContaining("'desserts'") })
    await page.click("#edit-listing")
    expect(await programText()).toBe("map(reverse)")
    await replace(PROGRAM, "d")
    expect((await ending()).messages).toContain('found "d"')
  })

  it("never stands beside the result of another program", async () => {
    await ending()
    // The edit and the look at the page are in one task, so that no run can come between them.
    const seen = await page.evaluate(`{
      document.getElementById("budget").value = "1000"
      document.getElementById("budget").dispatchEvent(new Event("input"))
      document.querySelector(".printed").textContent.trim() + document.querySelectorAll(".node").length
    }`)
    expect(seen).toBe("0")
    await choose("7. A budget")
    await page.fill("#budget", "")
    await eventually(() => textOf("#steps")).toMatch(/\d,\d{3}/)
    await enter("constant('new')")
    expect(await ending()).toEqual({ status: "Done", stdout: "'new'", messages: "" })
  })
})

describe("a link", () => {
  it("takes the program and its input to someone else", async () => {
    const program = "# 100% é & a=b+c\nmap(reverse)"
    await enter(program, "filter")
    await page.fill("#text", "#stressed &\n")
    await page.click("#share")
    await eventually(() => textOf("#shared")).toBe("Copied.")
    await visit(String(await page.evaluate("navigator.clipboard.readText()")))
    expect(await ending()).toEqual({ status: "Done", stdout: "& desserts#\n", messages: "" })
    expect(await programText()).toBe(program)
  })

  it("that is damaged, or names a file, says what is wrong", async () => {
    await page.goto(`${address}#mode=none&program=map%28%E0%A4%A`)
    await eventually(async () => (await ending()).messages).toContain("line 1, column 5")
    await page.goto(`${address}#mode=filter&programFile=fun`)
    await eventually(async () => (await ending()).messages).toContain("Drop the file fun")
  })

  it("is refused for a text that is too long, which still survives a reload", async () => {
    await enter("constant(<'ok'>)", "filter")
    await page.fill("#text", "x".repeat(150_000))
    await page.click("#share")
    await eventually(() => textOf("#shared")).toBe("This is too long for a link.")
    await page.reload()
    expect(await page.inputValue("#text")).toHaveLength(150_000)
  })
})

describe("the trees", () => {
  it("label a program by its combinators", async () => {
    await enter("compose(cat, couple(field(tail.head), constant('!')))")
    await eventually(() => labelsOf("program")).toEqual([
      "compose",
      "cat",
      "couple",
      "field",
      "tail.head",
      "constant",
      "'!'",
    ])
    await page.check("#as-pairs")
    await eventually(async () => (await labelsOf("program")).map((label) => label.split(" ")[0])).toEqual([
      "compose",
      "head",
      "tail",
    ])
  })

  it("fold and unfold by keyboard alone", async () => {
    await enter("constant(<'ab', 1000>)")
    await page.keyboard.press("Control+Enter")
    const [root, labels] = ["<'ab', 1000>", () => labelsOf("result")]
    await eventually(labels).toEqual([root, "#1 'ab'", "#2 1000"])
    await page.focus("#result-tree .node")
    await page.keyboard.press("Tab")
    await page.keyboard.press("Enter")
    await eventually(labels).toEqual([root, "#1 'ab'", "#1 `a", "#2 `b", "#2 1000"])
    await page.keyboard.press("Shift+Tab")
    await page.keyboard.press("Space")
    await eventually(labels).toEqual([root])
  })

  it("show only what is unfolded of a million pairs", async () => {
    await choose("A million pairs")
    expect((await ending()).stdout).toHaveLength(20_000)
    const nodes = page.locator("#result-tree .node")
    await eventually(() => nodes.count()).toBe(10)
    await nodes.last().click()
    await eventually(() => nodes.count()).toBe(19)
    expect(await nodes.last().textContent()).toMatch(/^rest <nil, nil, /)
  })
})

describe("a run", () => {
  it("that is endless is counted, and can be stopped", async () => {
    await choose("7. A budget")
    await page.fill("#budget", "")
    await eventually(() => textOf("#steps")).toMatch(/\d,\d{3},\d{3}/)
    await page.click("#stop")
    expect(await ending()).toMatchObject({ status: "Stopped" })
    await page.fill("#budget", "1,000")
    expect(await ending()).toMatchObject({
      status: "Failed",
      messages: expect.stringContaining("out of steps"),
    })
    expect(await textOf("#steps")).toBe("1,000")
  })

  it("can be stopped in a long call of a library", async () => {
    await enter(
      "compose(library('mpfr', 'sin'), compose(library('mpfr', 'str2mp'), constant((160, '1e1200000'))))",
    )
    await eventually(() => textOf("#time")).toMatch(/^[2-9]\.\d s$/)
    await page.keyboard.press("Escape")
    expect(await ending()).toMatchObject({ status: "Stopped", messages: "" })
    await choose("Reverse each line")
    expect(await ending()).toMatchObject({ status: "Done" })
  })

  it("gives the message of an exception, of an overflow and of a bad setting", async () => {
    await enter("compose(left, constant(nil))")
    expect(await ending()).toMatchObject({ status: "Failed", messages: "invalid deconstruction\n" })
    await page.fill("#memory", "8")
    await enter(runaway["endless recursion"])
    expect(await ending()).toMatchObject({ status: "Failed", messages: "avram: memory overflow\n" })
    await page.fill("#memory", "lots")
    expect((await ending()).messages).toContain("The memory limit must be a whole number")
  })

  it("explains output that is not UTF-8, and shows only the start of a long one", async () => {
    await enter("map(reverse)", "filter")
    await page.fill("#text", "café")
    await ending()
    expect(await textOf("#extras")).toContain("not valid UTF-8")
    await page.fill("#text", "x".repeat(60_000))
    expect((await ending()).stdout).toHaveLength(50_000)
    expect(await textOf("#extras .hint")).toBe("The download has 10.0 kB more.")
  })

  it("has a name for the text when none is given, and says why a name will not do", async () => {
    await enter(writingResult(firstFile), "parameters")
    await page.fill("#text", "the text")
    await page.fill("#words", "input.txt")
    expect(await ending()).toMatchObject({ status: "Done", stdout: "the text" })
    await page.fill("#text-name", "a/b")
    expect((await ending()).messages).toContain("cannot have the file name a/b")
  })
})

describe("files", () => {
  it("may hold a program, as raw code or as combinators, small or large", async () => {
    await replace(ARGUMENT, "'pots'")
    const padding = `#${" ".repeat(70)}\n`.repeat(500)
    for (const contents of [
      `# a comment\n${raw(Code.reverse)}`,
      "reverse\n",
      padding + raw(Code.reverse),
      `${padding}reverse`,
    ]) {
      await drop("mirror.avm", contents)
      expect(await ending()).toMatchObject({ status: "Done", stdout: "'stop'" })
    }
    expect([await textOf("#program-name"), await textOf("#listing")]).toEqual(["mirror.avm", "reverse"])
  })

  it("that hold no program are explained", async () => {
    await drop("bad.avm", "{{{{\n")
    expect((await ending()).messages).toMatch(/invalid raw file format in the program; the data end too soon/)
    await drop("bad.avm", "Dear reader,\n")
    expect((await ending()).messages).toContain('expected a program, but found "Dear"')
  })

  it("keep markup as text, in output, contents and names, and can be downloaded", async () => {
    const [name, markup] = ["<img src>", "<script>alert(1)</script>"]
    const writingTo = (path: Tree.Tree) => Code.couple(Code.constant(Tree.join(Tree.unit, path)), firstFile)
    await drop(name, markup, "#text")
    await enter(
      Code.couple(writingTo(null), Code.couple(writingTo(strings("<b>copy")), Code.constant(null))),
      "parameters",
    )
    await page.fill("#words", `'${name}'`)
    expect(await ending()).toMatchObject({ status: "Done", stdout: expect.stringContaining(markup) })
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

  it("that a compiler writes can be run", async () => {
    const script = Tree.join(strings("!/bin/sh", "\\", 'exec avram "$0" "$@"'), Code.map(Code.reverse))
    const standIn = writing(Tree.join(Tree.join(Tree.unit, strings("mirror")), script))
    for (const library of ["std.avm", "nat.avm"]) await drop(library, raw(Code.cat), "#text")
    await drop("fun", raw(standIn), "#text")
    await page.getByRole("button", { name: "Run mirror" }).click()
    expect(await ending()).toEqual({ status: "Done", stdout: "desserts\nreward\nevil\n", messages: "" })
    await choose("Draft 1")
    expect(await page.inputValue("#text")).toContain("#import std")
  })
})

it("is forbidden by its policy to fetch anything", async () => {
  expect(await page.evaluate(`fetch("style.css").then(() => "fetched", () => "refused")`)).toBe("refused")
  await eventually(async () => troubles.join()).toContain("Content Security Policy")
  await page.close()
  troubles = []
})

it("keeps the output in view on a phone, and follows the colour scheme", async () => {
  await page.setViewportSize({ width: 360, height: 640 })
  await choose("Sierpinski's triangle, as raw code")
  await ending()
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(360)
  for (const selector of ["#run", ".printed", "#steps"]) {
    const { y, height } = (await page.locator(selector).boundingBox())!
    expect([y >= 0, y + height <= 640]).toEqual([true, true])
  }
  const background = () => page.evaluate("getComputedStyle(document.body).backgroundColor")
  const light = await background()
  await page.emulateMedia({ colorScheme: "dark" })
  expect(await background()).not.toBe(light)
})

/**
 * The menu of examples and of the user's drafts, and the address, which always holds the draft that is open.
 *
 * Nothing that was typed is overwritten: editing an example adds a draft to the menu, and so does following a link.
 * The drafts are kept in the tab's session storage, so they survive a reload.
 */
import { type Draft, decode, encode } from "./draft.js"
import { byId } from "./elements.js"
import { examples } from "./examples.js"

const STORAGE_KEY = "avram-playground-drafts"
/** Browsers and chat programs refuse much longer addresses. */
const LONGEST_ADDRESS = 100_000

const menu = byId("source", HTMLSelectElement)
const encodedExamples = examples.map(({ draft }) => encode(draft))

/** A browser may refuse storage, or too many changes of address in a short time. The page works on without them. */
const unlessRefused = <A>(use: () => A): A | undefined => {
  try {
    return use()
  } catch {
    return undefined
  }
}

/** The user's drafts, encoded. In the menu they come after the examples. */
const drafts: Array<string> =
  unlessRefused(() => sessionStorage.getItem(STORAGE_KEY)?.split("\n").filter(Boolean)) ?? []

const entries = (): ReadonlyArray<string> => [...encodedExamples, ...drafts]

const select = (index: number): void => {
  byId("drafts", HTMLOptGroupElement).replaceChildren(...drafts.map((_, at) => new Option(`Draft ${at + 1}`)))
  menu.selectedIndex = index
}

/** Writes the open draft to the address, and says whether it fits there. One that does not is named by its number. */
export const updateAddress = (): boolean => {
  const encoded = entries()[menu.selectedIndex] ?? ""
  const fits = encoded.length <= LONGEST_ADDRESS
  unlessRefused(() => history.replaceState(null, "", `#${fits ? encoded : `entry=${menu.selectedIndex}`}`))
  return fits
}

/** Adds a draft to the menu unless it is there already, and selects it. */
export const add = (draft: Draft): void => {
  const encoded = encode(draft)
  if (!entries().includes(encoded)) drafts.push(encoded)
  select(entries().indexOf(encoded))
  persist()
}

/** Records an edit: in the selected draft, or in a new one if an example is selected. */
export const save = (draft: Draft): void => {
  const index = menu.selectedIndex - examples.length
  if (index < 0) return add(draft)
  drafts[index] = encode(draft)
  persist()
}

const persist = (): void => {
  unlessRefused(() => sessionStorage.setItem(STORAGE_KEY, drafts.join("\n")))
  updateAddress()
}

const draftInAddress = (): Draft => {
  const encoded = location.hash.slice(1)
  if (encoded.includes("mode=") || encoded.includes("program=")) return decode(encoded)
  return decode(entries()[Number(new URLSearchParams(encoded).get("entry"))] ?? encodedExamples[0]!)
}

/** Calls `open` with the draft in the address, or else the first example, and again whenever another is chosen. */
export const watchMenu = (open: (draft: Draft) => void): void => {
  byId("examples", HTMLOptGroupElement).append(...examples.map(({ title }) => new Option(title)))
  const openAddress = (): void => {
    const draft = draftInAddress()
    add(draft)
    open(draft)
  }
  menu.addEventListener("change", () => {
    updateAddress()
    open(decode(entries()[menu.selectedIndex]!))
  })
  addEventListener("hashchange", openAddress)
  openAddress()
}

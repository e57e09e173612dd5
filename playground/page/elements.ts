/** Small helpers for finding and making the page's elements. */

/** The element with this id, which must be of this class. */
export const byId = <T extends Element>(id: string, Class: new () => T): T => {
  const element = document.getElementById(id)
  if (!(element instanceof Class)) throw new Error(`the page lacks #${id}`)
  return element
}

/** Makes an element. Strings become text and never markup, so a program's output cannot inject any. */
export const make = <Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: ReadonlyArray<Node | string>
): HTMLElementTagNameMap[Tag] => {
  const element = Object.assign(document.createElement(tag), { className })
  element.append(...children)
  return element
}

/** Makes a button. */
export const button = (label: string, onClick: () => void): HTMLButtonElement => {
  const element = Object.assign(make("button", "", label), { type: "button" })
  element.addEventListener("click", onClick)
  return element
}

/** Replaces the text of the element with this id. */
export const setText = (id: string, text: string): void => {
  byId(id, HTMLElement).textContent = text
}

/** A number of bytes, for people to read. */
export const sizeOf = (bytes: number): string => {
  if (bytes < 1e3) return `${bytes} B`
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`
}

/** Bytes as a string, or undefined if they are not UTF-8. With `isCut`, the last character may be incomplete. */
export const exactText = (bytes: Uint8Array, isCut = false): string | undefined => {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes, { stream: isCut })
  } catch {
    return undefined
  }
}

export const byId = <T extends Element>(id: string, Class: new () => T): T => {
  const element = document.getElementById(id)
  if (!(element instanceof Class)) throw new Error(`the page lacks #${id}`)
  return element
}

/** Whatever a program prints or a file is named comes in as text, here or by `textContent`, and never as markup. */
export const make = <Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: ReadonlyArray<Node | string>
): HTMLElementTagNameMap[Tag] => {
  const element = Object.assign(document.createElement(tag), { className })
  element.append(...children)
  return element
}

export const sizeOf = (bytes: number): string =>
  bytes < 1e3
    ? `${bytes} B`
    : bytes < 1e6
      ? `${(bytes / 1e3).toFixed(0)} kB`
      : `${(bytes / 1e6).toFixed(1)} MB`

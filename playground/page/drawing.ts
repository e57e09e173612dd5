/** A tree that folds and unfolds. Only what is unfolded exists here. */
import { hierarchy, tree } from "d3-hierarchy"
import type { Glimpse } from "../messages.js"
import { make } from "./elements.js"

/** In pixels. A node's size is also in style.css. */
const ROW = 36
const COLUMN = 196
const NODE_WIDTH = 168

const SVG = "http://www.w3.org/2000/svg"

interface Branch {
  readonly glimpse: Glimpse
  readonly button: HTMLButtonElement
  children: ReadonlyArray<Branch>
}

export type Unfold = (id: number) => Promise<ReadonlyArray<Glimpse>>

export class Drawing {
  readonly canvas: HTMLElement = make("div", "canvas")
  private readonly links = document.createElementNS(SVG, "path")
  private readonly root: Branch

  constructor(
    root: Glimpse,
    private readonly unfold: Unfold,
  ) {
    const svg = document.createElementNS(SVG, "svg")
    svg.ariaHidden = "true"
    svg.append(this.links)
    this.root = this.branchOf(root)
    this.canvas.append(svg, this.root.button)
    this.layOut()
    void this.toggle(this.root)
  }

  private branchOf(glimpse: Glimpse): Branch {
    const { kind, place, label } = glimpse
    const button = make("button", `node ${kind}`, make("small", "", place), " ", make("span", "", label))
    const branch: Branch = { glimpse, button, children: [] }
    Object.assign(button, { type: "button", title: `${kind}: ${label}`, disabled: kind === "nil" })
    if (kind !== "nil") button.ariaExpanded = "false"
    button.addEventListener("click", async () => {
      await this.toggle(branch)
      ;(branch.children[branch.children.length >> 1] ?? branch).button.scrollIntoView({
        block: "nearest",
        inline: "nearest",
      })
    })
    return branch
  }

  private async toggle(branch: Branch): Promise<void> {
    const glimpses = branch.children.length > 0 ? [] : await this.unfold(branch.glimpse.id)
    for (const { data } of hierarchy(branch).descendants().slice(1)) data.button.remove()
    branch.children = glimpses.map((glimpse) => this.branchOf(glimpse))
    // Just after their parent, so that the Tab key goes through the tree in order.
    branch.button.after(...branch.children.map(({ button }) => button))
    if (!branch.button.disabled) branch.button.ariaExpanded = String(glimpses.length > 0)
    this.layOut()
  }

  private layOut(): void {
    const laidOut = tree<Branch>()
      .nodeSize([ROW, COLUMN])
      .separation(() => 1)(hierarchy(this.root))
    const nodes = laidOut.descendants()
    const top = Math.min(...nodes.map(({ x }) => x))
    for (const { data, x, y } of nodes) data.button.style.translate = `${y}px ${x - top}px`
    const middle = (x: number): number => x - top + ROW / 2 - 2
    const curves = laidOut.links().map(({ source, target }) => {
      const [from, bend] = [source.y + NODE_WIDTH, (source.y + NODE_WIDTH + target.y) / 2]
      return `M${from},${middle(source.x)}C${bend},${middle(source.x)} ${bend},${middle(target.x)} ${target.y},${middle(target.x)}`
    })
    this.links.setAttribute("d", curves.join(""))
    this.canvas.style.width = `${laidOut.height * COLUMN + NODE_WIDTH}px`
    this.canvas.style.height = `${Math.max(...nodes.map(({ x }) => x)) - top + ROW}px`
  }
}
